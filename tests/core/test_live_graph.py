"""Changing a graph's figures one after another must give what computing all of it afresh gives."""

import random
from decimal import Decimal

import pytest

from mrvkit import calculate
from mrvkit.analysis.live_graph import LiveGraph
from mrvkit.quantities.operations import by_row
from support import EXAMPLES, wind_project


@pytest.mark.parametrize(
    "file", [*sorted(EXAMPLES.glob("*.toml")), EXAMPLES / "solar-park/plan.toml"], ids=lambda f: f.stem
)
def test_it_agrees_with_the_whole_graph(registry, file):
    calculation, chance, changed = calculate(file, registry=registry), random.Random(8), {}
    graph, result = calculation.graph, calculation.results["reductions"]
    live, recorded = LiveGraph(graph, result), graph.evaluate()
    figures = [at for at, node in enumerate(graph.nodes) if node.op in ("input", "factor", "term")]
    for _ in range(12):
        times = Decimal(chance.randrange(90, 110)) / 100
        step = {at: by_row(Decimal.__mul__, [recorded[at], times]) for at in chance.sample(figures, 2)}
        changed |= step
        assert abs(live.set(step) - graph.evaluate(changed)[result]) < Decimal("1e-20")


def test_a_change_to_one_item_computes_none_of_the_others(tmp_path, registry, monkeypatch):
    fuels = ", ".join(f'{{ fuel = "diesel", consumption = "{number} kg" }}' for number in range(1, 201))
    calculation = calculate(wind_project(tmp_path / "p.toml", more=f"fuels = [{fuels}]"), registry=registry)
    live, computed = LiveGraph(calculation.graph, calculation.results["reductions"]), []
    monkeypatch.setattr(live, "_computed", lambda at, own=live._computed: computed.append(at) or own(at))
    (item,) = calculation.graph.find("inputs.fuels[100].consumption")
    # 100 kg of diesel at 43 TJ/Gg and 74,100 kg/TJ.
    assert round(live.set({item: Decimal(0)}) - calculation.reductions, 12) == Decimal("0.31863") and len(computed) < 25
