from collections import Counter

import pytest

from ssdh import Hypergraph
from ssdh_deploy_plan import STRATEGIES, make_plan
from ssdh_simulator import town

CHAIN = [[node, node + 1] for node in range(6)]


def picks(strategy, groups, count, **options):
    plan = make_plan(Hypergraph.from_groups(groups), count=count, strategy=strategy, **options)
    return [int(sensor) for sensor in plan.sensors]


def test_hcm_covers_new_groups_and_then_draws_at_random():
    groups = [[1, 2, 3], [1, 2], [1, 4], [5, 6]]
    plans = [picks("hcm", groups, 3, seed=seed) for seed in range(30)]
    assert {tuple(plan[:2]) for plan in plans} == {(1, 5)}
    assert {plan[2] for plan in plans} == {2, 3, 4, 6}


def test_degree_counts_neighbours_and_not_groups():
    assert picks("degree", [[1, 2], [1, 2], [1, 2], [3, 4, 5], [5, 6]], 3) == [5, 3, 4]


def test_gdm_takes_the_centre_and_then_draws_among_equals():
    # From the centre the total is 12. Each of 0, 1, 5 and 6 then saves 4, and 2 and 4 save 3.
    plans = {tuple(picks("gdm", CHAIN, 2, seed=seed)) for seed in range(30)}
    assert plans == {(3, 0), (3, 1), (3, 5), (3, 6)}


def test_gdm_puts_what_it_cannot_reach_at_twice_the_diameter():
    # A lone node is 12 away, which is more than the 4 that the chain has left to save.
    assert picks("gdm", [*CHAIN, [9]], 2) == [3, 9]


def test_hgc_covers_at_one_hop_and_then_at_two():
    # At one hop 0 covers all but itself and 1 covers 0. At two, a lone leaf covers the four others.
    assert picks("hgc", [[0, 1, 2], [0, 3], [0, 4], [0, 5]], 4) == [0, 1, 3, 2]


def test_snf_seeks_new_distances():
    # After 0, node 1 is at a new distance from all six others, as are 3 and 5. From 2, node 1 is as
    # far as it is from 0. After 0 and 1, node 2 has five new pairs, and 3 has five too.
    assert picks("snf", CHAIN, 3) == [0, 1, 2]
    # A second sensor in a group is new only to the first, so the other group goes before it.
    assert picks("snf", [[0, 1, 2, 3], [4, 5, 6]], 2) == [0, 4]


def test_grsl_takes_a_hub_and_one_node_at_each_distance_and_then_a_leaf():
    groups = [[0, 1], [0, 2], [0, 3], [3, 4], [4, 5], [7, 8, 9]]
    plans = [picks("grsl", groups, 5, seed=seed) for seed in range(30)]
    assert {(plan[0], *plan[2:4]) for plan in plans} == {(0, 4, 5)}
    assert {(plan[1], plan[4]) for plan in plans} == {(1, 2), (2, 1), (3, 1)}


def test_random_is_uniform():
    drawn = Counter(node for seed in range(700) for node in picks("random", CHAIN, 2, seed=seed))
    assert all(drawn[node] == pytest.approx(200, abs=45) for node in range(7))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_keeps_excludes_and_repeats(strategy):
    groups = [*town(40).groups(), ["x", "y"], ["alone"]]
    hypergraph = Hypergraph.from_groups(groups, nodes=["nowhere"])
    keep, exclude = hypergraph.nodes[5:2:-1], hypergraph.nodes[10:20]

    def plan(count):
        options = {"strategy": strategy, "keep": keep, "exclude": exclude, "seed": 7}
        return make_plan(hypergraph, count=count, **options).sensors

    small, full = plan(9), plan(34)
    assert small == plan(9)
    assert small[:3] == keep == plan(3)
    assert len(set(small) - set(exclude)) == 9
    assert sorted(full) == sorted(set(hypergraph.nodes) - set(exclude))
    assert small == full[:9] or not STRATEGIES[strategy].nested
