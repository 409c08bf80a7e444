"""Series, and parts of a period."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrvkit import InputError, Period, Value, average, by_interval, constant, during, lookup, together, total
from mrvkit.quantities.graph import GraphBuilder
from mrvkit.quantities.units import parse_unit
from mrvkit.quantities.value import Metered

DAYS = Period(date(2024, 1, 30), date(2024, 2, 1))  # two days of January and one of February
START = datetime(2024, 1, 30)


def at(hours):
    return START + timedelta(hours=hours)


def meter(key, hourly, unit, level=False, finest="hour"):
    """An input with readings, as the project file's reader makes it."""

    def rows(interval):
        edges = [(edge - START) // timedelta(hours=1) for edge in DAYS.edges(interval)]
        return tuple(Decimal(sum(hourly[a:b])) / (b - a if level else 1) for a, b in pairwise(edges))

    def series(interval):
        return Value("input", rows(interval), parse_unit(unit), (), {"key": key}, interval, not level)

    figure = Value("input", rows("period")[0], parse_unit(unit), (), {"key": key})
    figure.metered = Metered(finest, series, DAYS.edges, finest, lambda _: frozenset(), lambda _: Decimal(1))
    return figure


FLOW = [1] * 24 + [2] * 24 + [5] * 24
HEAT = [10] * 24 + [20] * 24 + [60] * 24


def test_rows_are_combined_one_by_one():
    flow, heat = together(meter("flow", FLOW, "t"), meter("heat", HEAT, "GJ/t", level=True))
    assert total(flow * heat).number == 24 * (10 + 40 + 300)


@pytest.mark.parametrize(("finest", "expected"), [("day", 8400), ("month", 72 * 15 + 120 * 60), ("period", 192 * 30)])
def test_the_amount_sets_the_interval(finest, expected):
    flow, heat = together(meter("flow", FLOW, "t", finest=finest), meter("heat", HEAT, "GJ/t", level=True))
    assert total(flow * heat).number == expected


def test_plain_figures_pass_through():
    amount, heat = together(constant(192, "t"), meter("heat", HEAT, "GJ/t", level=True))
    assert total(amount * heat).number == 192 * 30
    assert by_interval(amount, "hour") is average(amount, DAYS) is amount


@pytest.mark.parametrize("interval", ["hour", "day", "month"])
def test_an_average_is_over_time(interval):
    temperature = by_interval(meter("t", HEAT, "degC", level=True), interval)
    assert str(average(temperature, DAYS)) == "30 °C"


def test_what_would_be_a_wrong_sum_is_refused():
    flow, heat = meter("flow", FLOW, "t", finest="day"), meter("heat", HEAT, "GJ/t", level=True)
    with pytest.raises(InputError, match="flow: these readings are not by the hour"):
        by_interval(flow, "hour")
    with pytest.raises(InputError, match="heat: readings of a level"):
        total(by_interval(heat, "hour"))
    with pytest.raises(InputError, match="cannot be combined row by row with a total"):
        by_interval(flow, "day") - constant(5, "t")
    with pytest.raises(TypeError, match="use together"):
        by_interval(flow, "day") * by_interval(heat, "hour")


@pytest.mark.parametrize(
    ("finest", "left_out"), [("hour", 1.5 + 2), ("day", 1.5 + 2), ("month", 72 * 2.5 / 48), ("period", 192 * 2.5 / 72)]
)
def test_a_window_takes_its_rows_or_its_share_of_them(finest, left_out):
    window = DAYS.window.without([(at(22.5), at(25))])
    assert float(during(meter("flow", FLOW, "t", finest=finest), window, DAYS).number) == pytest.approx(192 - left_out)


def test_an_empty_window_takes_nothing():
    nothing = DAYS.window.before(START)
    assert during(meter("flow", FLOW, "t"), nothing, DAYS).number == during(constant(9, "t"), nothing, DAYS).number == 0


@given(st.lists(st.tuples(st.integers(-20, 310), st.integers(-20, 310)), max_size=5))
def test_a_window_agrees_with_counting_quarter_hours(spans):
    window = DAYS.window.without((at(first / 4), at(last / 4)) for first, last in spans)
    kept = [quarter for quarter in range(288) if not any(first <= quarter < last for first, last in spans)]
    assert window.seconds == 900 * len(kept)
    assert during(meter("flow", FLOW, "t"), window, DAYS).number == Decimal(sum(FLOW[q // 4] for q in kept)) / 4


def test_a_series_is_a_few_nodes_that_recompute():
    flow, heat = together(meter("flow", FLOW, "t"), meter("heat", HEAT, "degC", level=True))
    doubled = lookup("h", lambda degrees: 2 * degrees, [heat], "GJ/t", source="A table")
    result = during(flow * doubled, DAYS.window.after(at(48)), DAYS)
    builder = GraphBuilder()
    position = builder.add(result)
    graph = builder.build([], [])
    assert len(graph.nodes) == 7
    assert graph.evaluate()[position] == result.number == 24 * 5 * 120


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [("2024-01-01", "2024-12-31", 365), ("2024-02-29", "2025-02-28", 365), ("2024-01-01", "2024-06-30", 182)],
)
def test_a_yearly_figure_is_whole_only_for_twelve_months(start, end, expected):
    period = Period(date.fromisoformat(start), date.fromisoformat(end))
    assert period.share_of(constant(365, "t")).number == expected
