"""The core's own corrections, which can move an entry of any methodology."""

from mrvkit.quantities.trace import Correction

WEIGHTED_AVERAGE = Correction(
    "weighted-average",
    "A ratio or a property from readings is now weighted by the amount that it multiplies, and not averaged by time.",
)
RATE_ADDED_UP = Correction(
    "rate-added-up", "Readings of a rate or a ratio, such as fuel per tonne, are now averaged, and not added up."
)
READINGS_ACROSS_ROWS = Correction(
    "uneven-readings",
    "Readings that do not follow calendar days or months now count in the hours or days that they were taken in.",
)
WHILE_RUNNING = Correction(
    "while-running", "A power or a load from readings is now the average while running, without the idle time."
)
PERIOD_FIGURE = Correction(
    "period-figure",
    "A yearly input that is given as readings or with /period is already the period's, and is no longer scaled again.",
)
LEAP_DAYS = Correction(
    "leap-days", "In a period of more than a year, twelve months now count as one year even if they have 366 days."
)
GAPS_TOGETHER = Correction(
    "gaps-together",
    "The data gaps of all meters are now filled together, in the way that gives the lowest reductions.",
)
RATIO_BASIS = Correction(
    "ratio-basis", "A ratio whose unit shows the wrong basis, such as vol% for a share by mass, is now refused."
)
YEAR_BY_YEAR = Correction(
    "year-by-year",
    "A period of more than a year is now calculated for each twelve months, so that a cap binds in each of them.",
)

SAME_DAYS = Correction(
    "same-days",
    "A factor that varies now meets the amount of its own days, also through a difference, a maximum or a product.",
)
DECLARED_NATURE = Correction(
    "declared-nature",
    "A count, a distance or another such figure is now added up over time, or held the same, as its methodology says.",
)
YEARLY_BY_YEAR = Correction(
    "reference-by-year",
    "A yearly reference that is given by_year is now the total for that year's days in the period, and is not scaled.",
)
INHERITED_TOTAL = Correction(
    "inherited-total", "A total that is taken from a plan of another length is now scaled to the period's own days."
)
CALENDAR_YEARS = Correction(
    "calendar-years",
    "Twelve months that cross New Year are now divided by each calendar year's own figures, also where one of them "
    "has a loss, or would fail a condition alone.",
)
MINUS_AFTER = Correction(
    "minus-after", "A figure with a minus sign after it, such as 5- MWh, is now refused, and not read as positive."
)

CORRECTIONS = [correction for correction in list(globals().values()) if isinstance(correction, Correction)]
