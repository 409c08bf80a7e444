"""Random project files, each with the same facts as plain numbers for every day. Nothing here comes from mrvkit."""

import re
from collections import defaultdict
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from string import Template
from types import SimpleNamespace
from typing import NamedTuple

from reference.methodologies import excess

DAY = timedelta(days=1)
PLANNED = {
    "amount": ["total", "per year", "changing", "by year", "load factor"],
    "level": ["plain", "plain", "changing", "by year"],
    "yearly": ["plain", "per year", "changing", "by year", "per period"],
}
MEASURED = {
    "amount": ["total", "total", "by year", "monthly", "daily"],
    "level": ["plain", "by year", "monthly", "daily"],
    "yearly": ["plain", "per period", "by year", "monthly"],
}


class Figure(NamedTuple):
    text: str  # as TOML
    # On each day: an amount, a level or, if `is_for_a_year`, a figure for a year.
    daily: dict[date, float]
    is_for_a_year: bool = False
    is_worked_out: bool = False  # an amount from a load factor or a yearly change, which never counts a leap day


def days_from(start, end):
    return [start + DAY * count for count in range((end - start).days + 1)]


def years_later(day, years):
    return day.replace(year=day.year + years)


def twelve_months(days):
    """The days of each twelve months, and then those that are left over."""
    start = days[0]
    by_index = groupby(days, lambda day: day.year - start.year - ((day.month, day.day) < (start.month, start.day)))
    return [list(year) for _, year in by_index]


def is_whole(year):
    return years_later(year[0], 1) - DAY == year[-1]


def random_days(chance, whole_years, fewest_years=0):
    start = date(chance.randrange(2019, 2024), chance.choice([1, 3, 4, 7, 10]), chance.choice([1, 1, 1, 17]))
    years = chance.randrange(max(whole_years, fewest_years), 4)
    more = 0 if whole_years or (years and chance.random() < 0.5) else chance.randrange(100, 330)
    return days_from(start, years_later(start, years) + DAY * (more - 1))


def _typed(number, unit, per=""):
    return f'"{number:.9g} {unit}{per}"' if unit or per else f"{number:.9g}"


def _near(chance, size, spread):
    return float(f"{size * chance.uniform(1 - spread, 1 + spread):.7g}")


def random_figure(chance, quantity, form, days, meter):
    """`meter` is the file for any readings."""
    unit, is_level = quantity.unit, quantity.nature == "level"
    size = _near(chance, quantity.size, 0.05)
    if form in ("plain", "per year"):
        return Figure(_typed(size, unit, "/yr" * (form == "per year")), dict.fromkeys(days, size), not is_level)
    if form == "load factor":
        text = f'{{ capacity = "{size / 4000:.9g} {"MW" if unit == "MWh" else f"{unit}/h"}", load_factor = "45 %" }}'
        return Figure(text, dict.fromkeys(days, size / 4000 * 0.45 * 8760), True, quantity.nature == "amount")
    if form == "changing":
        change = chance.choice([-2, 1, 3])
        daily = {day: size * (1 + change / 100) ** at for at, year in enumerate(twelve_months(days)) for day in year}
        first = _typed(size, unit, "" if is_level else "/yr")
        return Figure(
            f'{{ value = {first}, yearly_change = "{change} %" }}', daily, not is_level, quantity.nature == "amount"
        )
    keys = {"by year": lambda day: day.year, "monthly": lambda day: f"{day:%Y-%m}", "daily": str}
    stated, daily = {}, {}
    for key, group in groupby(days, keys.get(form, lambda _: "")):
        group = list(group)
        stated[key] = _near(chance, size, 0.08) if is_level else _near(chance, size * len(group) / 365, 0.25)
        daily |= dict.fromkeys(group, stated[key] if is_level else stated[key] / len(group))
    if form in ("total", "per period"):
        return Figure(_typed(stated[""], unit, "/period" * (form == "per period")), daily)
    if form == "by year":
        years = ", ".join(f"{year} = {_typed(number, unit)}" for year, number in stated.items())
        return Figure(f"{{ by_year = {{ {years} }} }}", daily)
    meter.write_text("Date,Reading\n" + "".join(f"{key},{number:.12f}\n" for key, number in stated.items()))
    return Figure(f'{{ readings = "{meter.name}", unit = "{unit or "one"}", decimal = "." }}', daily)


def random_figures(chance, quantities, ways, days, stem):
    """Within the month of a monthly amount, each level is at its own average. So one level at most is read daily."""
    figures, is_daily = {}, False
    has_months = days[0].day == 1 == (days[-1] + DAY).day
    for name, quantity in quantities.items():
        forms = ways[quantity.nature]
        if quantity.nature == "level" and quantity.steady:
            forms = [form for form in forms if form not in ("monthly", "daily")]
        forms = [form for form in forms if form != "load factor" or quantity.unit in ("MWh", "t", "m3")]
        form = chance.choice([form if has_months else form.replace("monthly", "daily") for form in forms])
        if quantity.nature == "level" and form == "daily":
            form, is_daily = "by year" if is_daily else form, True
        figures[name] = random_figure(chance, quantity, form, days, Path(f"{stem}-{name}.csv"))
    return figures


class Project(NamedTuple):
    case: tuple
    days: list[date]
    figures: dict[str, Figure]
    is_sampled: bool  # J-MRV Section 2(7) takes 5%

    def write(self, path, stage, plan=None):
        """With a `plan`, the file extends that, and gives only what is monitored."""
        inherited = [name for name, quantity in self.case.quantities.items() if plan and not quantity.monitored]
        inputs = Template(self.case.inputs).substitute(
            {name: "FIXED" if name in inherited else figure.text for name, figure in self.figures.items()}
        )
        head = f'extends = "{plan.name}"' if plan else f'id = "{path.stem}"\nmethodology = "{self.case.methodology}"'
        rule = '[rules.sampling]\nbasis = "A sample"\n' * self.is_sampled
        path.write_text(
            f'{head}\nstage = "{stage}"\ncountry = "THA"\nsource = "Invented"\n'
            f"period = {{ start = {self.days[0]}, end = {self.days[-1]} }}\n[inputs]\n{_without_fixed(inputs)}\n{rule}"
        )
        return path

    @property
    def has_leap_day(self):
        return any(map(_is_leap_day, self.days))

    def figures_on(self, day, year):
        """A figure for a year is the same in each twelve months, leap or not. What is left over has days / 365."""
        figures = {}
        for name, figure in self.figures.items():
            share = 0 if is_whole(year) and _is_leap_day(day) else 1 / 365
            if is_whole(year) and len(year) == len(self.days) and not figure.is_worked_out:
                share = 1 / len(year)  # in a period of one year, it is simply the total
            figures[name] = figure.daily[day] * (share if figure.is_for_a_year else 1)
        return figures

    def reductions_by_year(self):
        by_year = defaultdict(float)
        for year in twelve_months(self.days):
            days = [SimpleNamespace(year=day.year, **self.figures_on(day, year)) for day in year]
            nets = [baseline - emitted for baseline, emitted in self.case.formula(days)]
            sampled = excess(days, nets, [0.05] * len(days)) if self.is_sampled else [0] * len(days)
            for day, net, deduction in zip(year, nets, sampled, strict=True):
                by_year[day.year] += net - deduction
        return dict(by_year)


def _is_leap_day(day):
    return (day.month, day.day) == (2, 29)


def _without_fixed(inputs):
    inputs = re.sub(r"\[FIXED(, FIXED)*\]", "FIXED", inputs)
    return re.sub(r"(?m)^\w+ = FIXED\n?|, \w+ = FIXED|\w+ = FIXED,? ", "", inputs)


def random_plan(chance, case, stem, fewest_years=0):
    days = random_days(chance, case.whole_years, fewest_years)
    return Project(case, days, random_figures(chance, case.quantities, PLANNED, days, stem), chance.random() < 0.4)


def random_report(chance, case, stem):
    """A monitored period that stands alone."""
    days = random_days(chance, case.whole_years)
    return Project(case, days, random_figures(chance, case.quantities, MEASURED, days, stem), chance.random() < 0.4)


def days_within(chance, plan):
    """Whole months inside a plan of two years or more, and never all of it."""
    starts = [day for day in plan.days[:-370] if day.day == plan.days[0].day]
    start = chance.choice([starts[0], chance.choice(starts)])
    ends = [day for day in plan.days[:-1] if day > start + DAY * 80 and (day + DAY).day == start.day]
    a_year = years_later(start, 1) - DAY
    return days_from(start, a_year if plan.case.whole_years or chance.random() < 0.4 else chance.choice(ends))


def report_on(chance, plan, stem):
    """A monitored period that takes the plan's fixed figures."""
    days = days_within(chance, plan)
    monitored = {name: quantity for name, quantity in plan.case.quantities.items() if quantity.monitored}
    return plan._replace(days=days, figures=plan.figures | random_figures(chance, monitored, MEASURED, days, stem))


def as_planned(chance, plan, days, stem, times=()):
    """A monitored period in which each day is as the plan has it, but for the quantities that `times` scales."""
    years = {day: year for year in twelve_months(plan.days) for day in year}
    figures = dict(plan.figures)
    for name, quantity in plan.case.quantities.items():
        if quantity.monitored:
            daily = {day: plan.figures_on(day, years[day])[name] * dict(times).get(name, 1) for day in days}
            figures[name] = _with_days(chance, quantity, daily, Path(f"{stem}-{name}.csv"))
    return plan._replace(days=days, figures=figures)


def _with_days(chance, quantity, daily, meter):
    """One typed figure will do only where all the days are alike."""
    numbers, unit = list(daily.values()), quantity.unit
    if max(numbers) - min(numbers) < 1e-12 * max(numbers) and chance.random() < 0.7:
        number = numbers[0] if quantity.nature == "level" else sum(numbers)
        return Figure(f'"{number:.14g} {unit}{"/period" * (quantity.nature == "yearly")}"', daily)
    meter.write_text("Date,Reading\n" + "".join(f"{day},{number:.12f}\n" for day, number in daily.items()))
    return Figure(f'{{ readings = "{meter.name}", unit = "{unit or "one"}", decimal = "." }}', daily)
