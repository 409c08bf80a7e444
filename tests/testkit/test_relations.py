"""Each relation of the test kit finds a plugin that breaks it, and passes one that does not."""

from types import SimpleNamespace

import attrs
import pytest

from mrvkit import (
    Correction,
    Methodology,
    Registry,
    Source,
    Value,
    constant,
    fixed,
    hookimpl,
    minimum,
    monitored,
    setting,
)
from mrvkit_testing import check_project

GRID = Source("baseline", "The grid")
PROJECT = """
id = "toy"
methodology = "toy"
stage = "monitored"
period = { start = 2024-01-01, end = 2024-01-20 }
source = "Invented"
inputs = { energy = "1000 MWh", factor = "0.5 tCO2/MWh", losses = "10 MWh", is_new = true }
"""


@attrs.frozen
class Inputs:
    energy: Value = monitored("E", ("MWh", "t"), "Energy supplied", nature="amount")
    factor: Value = fixed("EF", "tCO2/MWh", "Emission factor")
    losses: Value | None = fixed("L", "MWh", "Losses", never_raises=True, nature="amount")
    is_new: bool = setting("The plant is new")


def sound(inputs):
    return (inputs.energy - (inputs.losses or 0)) * inputs.factor * (2 if inputs.is_new else 1)


def toy_registry(inputs, baseline):
    module = type("Module", (), {"Inputs": inputs})()
    module.boundary = hookimpl(lambda: [GRID.included("It is displaced")])
    module.baseline = hookimpl(baseline)
    declared = Methodology(id="toy", version="1", default=True, title="A toy", citation="Invented", module=module)
    return Registry([SimpleNamespace(__name__="toy", register_methodologies=hookimpl(lambda: [declared]))])


def check(tmp_path, emitted):
    (tmp_path / "toy.toml").write_text(PROJECT)
    registry = toy_registry(Inputs, lambda inputs: [GRID.emits("BE", emitted(inputs), ref="eq. 1")])
    return check_project(tmp_path / "toy.toml", registry)


def bare_number(inputs):
    return sound(inputs) + constant(inputs.energy.number, "tCO2")


def bonus_for_readings(inputs):
    return sound(inputs) * (2 if inputs.energy.metered else 1)


def bonus_for_gaps(inputs):
    return sound(inputs) * (2 if inputs.energy.metered and inputs.energy.metered.filled("day") else 1)


def losses_added(inputs):
    return sound(inputs) + (5 * inputs.losses * inputs.factor if inputs.losses else 0)


def choice_ignored(inputs):
    return (inputs.energy - (inputs.losses or 0)) * inputs.factor


def cap_for_any_period(inputs):
    return minimum(sound(inputs), constant(700, "tCO2"))


def undeclared_correction(inputs):
    Correction("secret", "Something has changed.").applies()
    return sound(inputs)


def test_a_sound_plugin_passes(tmp_path):
    assert check(tmp_path, sound).reductions == 990


@pytest.mark.parametrize(
    ("emitted", "message"),
    [
        (bare_number, "other units: with inputs.energy as"),
        (bonus_for_readings, "readings: with the same facts as readings"),
        (bonus_for_gaps, "data gaps: a missing day of inputs.energy"),
        (losses_added, "never raises: inputs.losses raises"),
        (choice_ignored, "choices: inputs.is_new changes no term"),
        (cap_for_any_period, "split period: its halves give 990 tCO2e with no warning, not 700"),
        (undeclared_correction, "corrections: 'secret' applies"),
    ],
)
@pytest.mark.filterwarnings("ignore:natures")
def test_a_broken_relation_is_found(tmp_path, emitted, message):
    with pytest.raises(AssertionError, match=message):
        check(tmp_path, emitted)


@attrs.frozen
class Lamps:
    count: Value = monitored("N", "", "Lamps in working order", nature="level")
    factor: Value = fixed("EF", "tCO2/MWh", "Emission factor")


@pytest.mark.parametrize(
    ("end", "factor", "years"),
    [
        ("2025-12-31", '"0.5 tCO2/MWh"', 1),
        ("2026-12-31", '{ by_year = { 2025 = "0.5 tCO2/MWh", 2026 = "0.5 tCO2/MWh" } }', 2),
    ],
)
def test_a_count_beside_a_yearly_figure_is_not_shared_between_years(tmp_path, end, factor, years):
    def baseline(inputs, context):
        saved = inputs.count * context.period.share_of(constant("0.4", "MWh"))
        return [GRID.emits("BE", saved * inputs.factor, ref="eq. 1")]

    (tmp_path / "toy.toml").write_text(
        f"""id = "toy"\nmethodology = "toy"\nstage = "planned"\nsource = "Invented"
        period = {{ start = 2025-01-01, end = {end} }}
        inputs = {{ count = 9000, factor = {factor} }}"""
    )
    result = check_project(tmp_path / "toy.toml", toy_registry(Lamps, baseline))
    assert (result.reductions, result.warnings) == (1800 * years, ())


def test_a_level_that_is_declared_as_an_amount_gets_a_warning(tmp_path):
    @attrs.frozen
    class Herd:
        count: Value = monitored("N", "", "Animals", nature="amount")

    def baseline(inputs, context):
        return [GRID.emits("BE", inputs.count * context.period.share_of(constant(1, "tCO2")), ref="eq. 1")]

    (tmp_path / "toy.toml").write_text(
        """id = "toy"\nmethodology = "toy"\nstage = "planned"\nsource = "Invented"
        period = { start = 2025-01-01, end = 2025-12-31 }
        inputs = { count = 1000 }"""
    )
    with pytest.warns(UserWarning, match=r"amounts \(inputs.count\), the total of baseline goes from 40 to 160 tCO2e"):
        check_project(tmp_path / "toy.toml", toy_registry(Herd, baseline))
