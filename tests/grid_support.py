"""Grids for tests, as the factor of a wind farm that generates 1,000 MWh."""

from datetime import date
from decimal import Decimal

from mrvkit import Document, Files, calculate_from


def with_grid(registry, folder, *, end=date(2024, 12, 31), stage="planned", **keys):
    inputs = {"technology": "wind", "electricity_generated": "1000 MWh", "electricity_consumed": "0 MWh"}
    content = {
        "id": "wind",
        "methodology": "jmrv-renewable",
        "stage": stage,
        "period": {"start": date(2024, 1, 1), "end": end},
        "source": "Invented figures",
        "inputs": inputs | {"electricity_factor": {"tool": "tool07", **keys}},
    }
    return calculate_from(Document("p.toml", content), Files.in_folder(folder), registry=registry)


def plant(name, generation, co2=None, built=None, **more):
    """In MWh and tCO2. `built` is a year, or a date."""
    stated = {"name": name, "generation": f"{generation} MWh", **more}
    if co2 is not None:
        stated["emissions"] = f"{co2} tCO2"
    if built is not None:
        stated["commissioned"] = built if isinstance(built, date) else date(built, 6, 1)
    return stated


def figure(calculation, name):
    return float(calculation.term(name).value)


def factor(calculation):
    return float(calculation.baseline / Decimal(1000))


def taken(calculation, title):
    (selected,) = (one for one in calculation.selections if one.title.startswith(title))
    return [item.name for item in selected.items if item.included]


def warned(calculation, words):
    return any(words in warning for warning in calculation.warnings)
