"""Notes on how the draft is read where it is lost, wrong or silent, and corrections to released versions."""

from mrvkit import Correction, Note
from mrvkit_cdm import efficiency, tool01, tool03, tool05, tool27
from mrvkit_factors.shares import SHARES_IN_EACH_READING

DRAFT = Note(
    "Version 05.0",
    "This follows the draft of 3 November 2014, in which struck-out and new wording run together. The approved text "
    "has not been compared with it.",
)
YEARLY = Note(
    "Periods",
    "A yearly reference figure (a past year, a maximum, the cap's baseline) counts once for each twelve months, and by "
    "days / 365 for the rest, with a warning. Where a lifetime ends within the period, it is divided by time as well.",
)
ABNORMAL = Note(
    "Para 7(d)",
    "There is no formula for abnormal hours. Their readings are left out, and from a total, their share of the period. "
    "A total that is subtracted from readings, or set against them in f_wcm, stays whole. If leaving the hours out "
    "would still raise the baseline, they stay in. "
    "A maximum or a past supply shrinks in step with the supply. The cap and project emissions stay whole.",
)
HEAT_MAXIMUM = Note(
    "Para 8", "Heat beyond a recipient's stated pre-project maximum makes the methodology inapplicable."
)
REACTION = Note(
    "Para 9, eq. 30",
    "Heat of reaction is refused with partial recovery at an existing facility. Eq. 30 allows it at a Greenfield one, "
    "if the reference facility would have recovered none for that purpose.",
)
LIFETIME = Note(
    "Para 11", "A lifetime runs to the end of the date given. Project emissions count for the whole period."
)
EXPIRY = Note(
    "Para 41, 44, 48",
    "These passages allow claims after a recipient's equipment reaches the end of its lifetime. Footnote 14 does "
    "not allow them, but the passages are followed. The default never raises a factor. An expired cogeneration "
    "plant takes 100%, the stricter of 60% and 100%.",
)
ONCE = Note("Eq. 3, 4, 7", "f_cap × f_wcm stands in all three but is struck out of eq. 4 and 7, so it is applied once.")
BEYOND = Note(
    "Eq. 6, 9",
    "The `max` is missing from our copy of the text, and the first term would credit the old capacity even if less "
    "was supplied. Read as min(supplied, maximum) × old factor + max(0, supplied − maximum) × new factor. Eq. 9 has "
    "no motor efficiency, as printed, which gives the lower baseline.",
)
DEFAULTS = Note(
    "Para 75, 86, 90",
    "Where no efficiency is given, the default is 60% for captive power, 100% for heat, motors and turbines, and "
    "90% for cogeneration. Baseline fuels take the IPCC's central values.",
)
PROCESS_SHARE = Note("Eq. 12, 22", "A process with no fraction of its own takes f_wcm.")
SENSIBLE_HEAT = Note(
    "Eq. 15, 16",
    "The printed 10^6 gives GJ, not TJ; units are converted instead. A specific heat that varies is "
    "a + bT + cT² − d/T in kelvin, as data table 43 prints it.",
)
PAST_RECOVERY = Note(
    "Eq. 23 to 26",
    "The energy from the waste streams is f_wcm × the total, and the past recovery is taken off that whole. f_wcm is "
    "not applied again in eq. 3, 12 or 22. F is the recipient's supply over total generation. The results "
    "may be negative, and keep their sign.",
)
MECHANICAL_UNITS = Note(
    "Eq. 24, 29",
    "One equation prints 3.6 × 10^-6 TJ/MWh, and the other has no conversion. The correct 3.6 × 10^-3 TJ/MWh is "
    "used in both.",
)
FLARING = Note(
    "Eq. 31 to 35",
    "The ratios are of three-year sums. Q_WG,BL is the highest of three years, or zero if nothing was recovered. "
    "Neither f_cap nor f_wcm applies, as printed.",
)
CAP = Note(
    "Para 118, 119",
    "The baseline is the three-year average of the definitions, not the maximum of para 119. f_cap is never above 1. "
    "For a Greenfield facility it is 1, as under eq. 3, unless a cap is given.",
)
CAP_PRESSURE = Note(
    "Eq. 40",
    "The denominator takes the period's density, as in eq. 41, not the baseline's. The printed 9.81/10^9 gives GJ, not "
    "TJ; units are converted instead. The pressure term is optional.",
)
AVERAGES = Note(
    "Eq. 40 to 42",
    "How the period's averages are taken is left open. Readings of the medium's state are weighted by its flow, where "
    "that has readings too.",
)
NEW_PLANTS = Note(
    "Para 75(b), 79, 87, 91",
    "A Greenfield recipient's plant counts as new, whatever its scenario. A stated efficiency below the default, with "
    "no makers' figures, is used with a warning that gives the default's result.",
)
SUPERHEAT = Note(
    "Para 117(a)",
    "Where steam and its state are readings, each reading in which steam flows must be superheated, outside the "
    "abnormal hours.",
)
AUXILIARY_FUEL = Note("Para 133", "Fuel that f_wcm accounts for is not a project emission as well.")
SURVEY = Note(
    "Appendix 1",
    "The thresholds are printed as '50 75' and '50 25' per cent. They are read as 75, 75 and 25, the stricter; "
    "otherwise the highest recovery in the list counts.",
)
BENCHMARK = Note(
    "Appendix 4", "Between 25% and 75% captive use, the two benchmarks are weighted by the shares of the electricity."
)

NOTES = [
    *(note for note in list(globals().values()) if isinstance(note, Note)),
    efficiency.NOTE,
    *tool01.NOTES,
    tool03.NOTE,
    tool05.NOTE,
    *tool27.NOTES,
]


TOTAL_BESIDE_READINGS = Correction(
    "total-beside-readings",
    "A total that is set against readings now follows them across the end of a lifetime, and abnormal hours cut it "
    "only where that lowers the reductions.",
)
ABNORMAL_HOURS = Correction("abnormal-hours", "Listing abnormal hours can no longer raise the baseline.")
PAST_RECOVERY_WHOLE = Correction(
    "past-recovery-whole", "Where fuel is co-fired, the past recovery is now taken off whole, and not scaled by f_wcm."
)
SUPPLY_SHARES = Correction("supply-shares", "The shares of one supply of electricity must now add up to at most 100%.")
SUPERHEAT_IN_EACH_READING = Correction(
    "superheat", "Steam must now be superheated in each reading in which it flows, and not only on average."
)
OWN_PROCESS_SHARE = Correction(
    "process-share", "Against a cogeneration plant, a process with a waste_share of its own now takes that fraction."
)
LOWEST_ALTERNATIVE = Correction(
    "lowest-alternative",
    "Where less energy is supplied than before the project, the alternative with the lowest baseline now counts, and "
    "not the one with the lowest factor.",
)
REACTION_HEAT = Correction(
    "reaction-heat", "A project is now refused if it says that its baseline would recover heat of reaction."
)

CORRECTIONS = [SHARES_IN_EACH_READING, *tool27.CORRECTIONS]
CORRECTIONS += [item for item in list(globals().values()) if isinstance(item, Correction) and item not in CORRECTIONS]
