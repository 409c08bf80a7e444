"""Notes on how TOOL07 is read where it is unclear or silent, and corrections to released versions."""

from mrvkit import Correction, Note

IMPORTS = Note(
    "TOOL07 para 10(j), 25",
    "Imports count as one low-cost/must-run plant. They enter the must-run test, the simple adjusted margin and the "
    "average, but not the simple margin and not the build margin.",
)
WEIGHTING = Note(
    "TOOL07 para 42(a)",
    "Each year is weighted by the generation that is in its margin: without the must-run plants for the simple method, "
    "and with them for the others. A plant's CO2 counts even in a year in which it delivered nothing.",
)
LAMBDA = Note(
    "TOOL07 appendix 3",
    "Step (iv) names Z − L as the hours in which must-run plants are on the margin. That would make lambda highest "
    "where they supply least. As the figures and appendix 2 have it, L is counted: the hours with a load below "
    "the line.",
)
DEFAULT_LAMBDA = Note("TOOL07 appendix 2", "A share on the border of two rows takes the higher lambda.")
SAMPLE = Note(
    "TOOL07 para 75",
    "The 20% is always a share of the generation without CDM units and without imports. Units that started on the "
    "same day are taken in the order of their names. Step (d) takes CDM units of any age, and step (e) takes the "
    "newest of the old units first.",
)
OLD_UNITS = Note(
    "TOOL07 para 79",
    "Where the sample needs units of more than ten years, all of its units take Option A2. The old ones take TOOL09's "
    "default efficiency, and the others their own.",
)
RENEWABLE_SHARE = Note(
    "TOOL07 para 91",
    "A share of exactly 20% falls under both of the text's cases. It is given the build margin of zero.",
)
ISOLATED = Note(
    "TOOL07 appendix 4",
    "The factor of liquid and solid fuel plants is that of para 95(b), which has two. They are weighted as the "
    "project's margins would be.",
)

NOTES = [note for note in list(globals().values()) if isinstance(note, Note)]


FOSSIL_MUST_RUN = Correction(
    "fossil-must-run",
    "A plant that burns fossil fuel is now must-run only if the file says so, whatever its type is called.",
)
EX_POST_YEARS = Correction(
    "ex-post-years",
    "A monitored period is now refused if one ex post margin serves for too many years.",
)

CORRECTIONS = [correction for correction in list(globals().values()) if isinstance(correction, Correction)]
