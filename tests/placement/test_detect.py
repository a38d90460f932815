from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssdh import Hypergraph
from ssdh_deploy_plan import make_plan
from ssdh_deploy_plan.annealing import layout_of, swap
from ssdh_deploy_plan.request import Request
from ssdh_deploy_plan.strategies.detect import TRUST, first_step_picks, loss_for
from ssdh_simulator import Spread, generate
from ssdh_simulator.evaluation.ceiling import Oracle
from ssdh_simulator.spread import draw_cascade

GROUPS = st.lists(st.sets(st.integers(0, 9), min_size=2, max_size=5), min_size=2, max_size=9)
RATES = st.sampled_from([0.1, 0.5, 1.0])


def missed(loss, is_sensor):
    return layout_of(loss, is_sensor).group_loss.sum()


def greedy(hypergraph, count, rate=0.5):
    free, rng = np.ones(hypergraph.node_count, bool), np.random.default_rng(0)
    return first_step_picks(Request(hypergraph, count, np.zeros(0, np.int32), free, rng, rate))


def test_it_watches_where_outbreaks_go_rather_than_the_busiest_node():
    # Node 1 is in three groups, but only 2 sends outbreaks there; seven nodes send theirs to 3.
    hypergraph = Hypergraph.from_groups([[1, 2], [1, 2], [1, 2], range(3, 11)])
    assert make_plan(hypergraph, count=1).sensors == ("1",)
    assert make_plan(hypergraph, count=1, strategy="detect").sensors == ("3",)


@settings(max_examples=40)
@given(GROUPS, RATES)
def test_the_first_step_rule_is_greedy_on_its_formula(groups, rate):
    hypergraph = Hypergraph.from_groups(groups)
    everyone = range(hypergraph.node_count)

    def unseen(sensors):
        escapes = [
            (1 - rate) ** len(sensors & {*hypergraph.members(g)}) for g in range(len(groups))
        ]
        return sum(
            np.take(escapes, hypergraph.groups_of(s)).mean() for s in everyone if s not in sensors
        )

    chosen = set()
    for pick in greedy(hypergraph, 2, rate):
        best = min(unseen(chosen | {node}) for node in everyone if node not in chosen)
        chosen.add(pick)
        assert unseen(chosen) == pytest.approx(best)


@settings(max_examples=40)
@given(GROUPS, RATES)
def test_the_kept_changes_stay_true_through_swaps(groups, rate):
    hypergraph = Hypergraph.from_groups(groups)
    loss, everyone = loss_for(hypergraph, rate, TRUST), np.arange(hypergraph.node_count, dtype="i")
    layout = layout_of(loss, everyone % 2 == 0)
    before = layout.group_loss.sum()
    swap(loss, layout, everyone, 10**6)
    now = missed(loss, layout.is_sensor)
    assert now <= before + 1e-9
    flipped = [missed(loss, layout.is_sensor ^ (everyone == node)) - now for node in everyone]
    assert layout.change == pytest.approx(flipped, abs=1e-9)


def test_with_full_trust_the_objective_is_the_simulated_ceiling():
    hypergraph, rng = generate("sfh", nodes=60, size=3, seed=1), np.random.default_rng(1)
    is_sensor = np.arange(hypergraph.node_count) % 8 == 0
    oracle = Oracle(hypergraph, is_sensor, 0.4)
    cascades = (draw_cascade(hypergraph, is_sensor, Spread(0.4, 0.01), rng) for _ in range(5_000))
    ceiling = np.mean([oracle.confidence(cascade) for cascade in cascades])
    expected = 1 - missed(loss_for(hypergraph, 0.4, 1), is_sensor) / (~is_sensor).sum()
    assert ceiling == pytest.approx(expected, abs=0.01)


def test_it_finds_the_best_plan_where_greedy_does_not():
    greedy_fell_short = 0
    for seed in range(8):
        hypergraph = generate("erh", nodes=13, groups=14, size=3, seed=seed)
        loss, everyone = loss_for(hypergraph, 0.5, TRUST), np.arange(hypergraph.node_count)
        best = min(missed(loss, np.isin(everyone, chosen)) for chosen in combinations(everyone, 3))
        plan = make_plan(hypergraph, count=3, strategy="detect")
        assert missed(loss, hypergraph.mask_of(plan.sensors)) == pytest.approx(best)
        greedy_fell_short += missed(loss, np.isin(everyone, greedy(hypergraph, 3))) > best + 1e-9
    assert greedy_fell_short
