"""Faults of released versions that moved a grid's factor, under any methodology."""

from mrvkit import Correction

FOSSIL_MUST_RUN = Correction(
    "fossil-must-run",
    "A plant that burns fossil fuel is now must-run only if the file says so, whatever its type is called.",
)
EX_POST_YEARS = Correction(
    "ex-post-years",
    "A monitored period is now refused if one ex post margin serves for too many years.",
)

CORRECTIONS = [correction for correction in list(globals().values()) if isinstance(correction, Correction)]
