"""Faults of released versions that moved a figure."""

from mrvkit import Correction

CANCELLING_UNITS = Correction(
    "cancelling-units", "A rate in t/t or m3/m3 is now fuel per unit of output, and no longer a ratio of energies."
)
OCCUPANCY_ADDED_UP = Correction("occupancy-added-up", "Readings of an occupancy are now averaged, and not added up.")
PROJECT_MCF = Correction(
    "project-mcf",
    "The methane that a wastewater project does not recover now takes the baseline's MCF where that is above 0.8.",
)
UPSIDE_DOWN = Correction(
    "upside-down-efficiency", "An efficiency or a COP in kW per ton of refrigeration is now refused, and not inverted."
)
METHANE_BY_TONNAGE = Correction(
    "methane-by-tonnage",
    "A waste plan's avoided methane is now shared among its years by their tonnage, and each year deposits its own "
    "composition.",
)
ONE_UNIT_IN_A_YEAR = Correction(
    "one-unit-in-a-year",
    "In a period of several years, a unit's hours and consumption are now those of one year, and the size of a "
    "durability test is not shared between the years.",
)
CALCULATION_PERIOD = Correction(
    "calculation-period", "A period is now refused if it is longer than the calculation period that the mean is for."
)
