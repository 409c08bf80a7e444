"""Faults of released versions that moved a figure."""

from mrvkit import Correction
from mrvkit_cdm import tool27
from mrvkit_factors.shares import SHARES_IN_EACH_READING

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
SUPERHEAT = Correction(
    "superheat", "Steam must now be superheated in each reading in which it flows, and not only on average."
)
PROCESS_SHARE = Correction(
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
