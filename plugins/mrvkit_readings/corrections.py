"""Where the first release misread a meter file."""

from mrvkit import Correction

STAMPED_AT_END = Correction(
    "stamped-at-end", "Stamps are now taken as the ends of their intervals where the heading or the times show it."
)
TIME_FORMS = Correction(
    "times-of-readings",
    "Numbered hours and slots, start and end columns, and a change of the interval now give each reading its own time.",
)
TARIFFS = Correction("tariffs", "Tariffs that take turns now count as one meter, and no longer as meters with gaps.")
FALSE_READINGS = Correction(
    "false-register-readings", "A logger's zero or a passing dip in a register is now left out, and not credited."
)
UNIT_IN_FILE = Correction(
    "unit-in-file", "A unit that a meter file gives for each row, or in a second row of headings, is now used."
)
WORKBOOK_CELLS = Correction(
    "workbook-cells",
    "In a workbook of readings, a percent cell now counts as shown, and a formula with no saved result is refused.",
)
ZONE_NAME = Correction("zone-name", "The name of a time zone must now be spelled exactly, on Windows too.")

CORRECTIONS = [correction for correction in list(globals().values()) if isinstance(correction, Correction)]
