import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssdh import Hypergraph, read_hypergraph
from ssdh_deploy_plan import make_plan
from ssdh_deploy_plan.group_greedy import Gains, pick_greedily
from ssdh_deploy_plan.request import Request
from tests.support.places import reference

GROUPS = st.lists(st.sets(st.integers(0, 14), min_size=1, max_size=6), min_size=1, max_size=14)


def plain_greedy(groups, count, keep=(), exclude=()):
    picks = list(keep)
    while len(picks) < count:
        held = Counter(g for g, group in enumerate(groups) for node in picks if node in group)
        gains = {
            node: sum(
                math.log(held[g] + 2) - math.log(held[g] + 1)
                for g, group in enumerate(groups)
                if node in group
            )
            for node in set().union(*groups) - {*picks, *exclude}
        }
        picks.append(min(n for n, gain in gains.items() if gain >= max(gains.values()) - 1e-9))
    return tuple(map(str, picks))


@pytest.mark.parametrize("name", ["Algebra", "HCL-3.0-5000"])
def test_plans_equal_the_worked_cases(name):
    plan = make_plan(read_hypergraph(reference(f"data/paper/{name}.txt")), ratio=0.1)
    assert list(plan.sensors) == reference(f"cases/{name}.sensors.txt").read_text().split()


def test_a_second_sensor_in_a_group_is_worth_less():
    # After 1, node 2 gains 2·log(3/2) = 0.81, then 3 gains log(4/3) = 0.29, and 5 log 2 = 0.69.
    hypergraph = Hypergraph.from_groups([[1, 2, 3], [1, 2], [1, 4], [5, 6]])
    assert make_plan(hypergraph, count=4).sensors == ("1", "2", "5", "4")


@given(GROUPS, st.data())
def test_lazy_greedy_equals_plain_greedy(groups, data):
    nodes = data.draw(st.permutations(sorted(set().union(*groups))))
    allowed = data.draw(st.integers(1, len(nodes)))
    count = data.draw(st.integers(1, allowed))
    keep, exclude = nodes[: data.draw(st.integers(0, count))], nodes[allowed:]
    plan = make_plan(Hypergraph.from_groups(groups), count=count, keep=keep, exclude=exclude)
    assert plan.sensors == plain_greedy(groups, count, keep, exclude)


def test_a_tie_is_measured_from_the_best_gain():
    hypergraph = Hypergraph.from_groups([[0], [1], [2]])
    nobody, nothing = np.zeros(0, np.int32), np.zeros(3)
    request = Request(hypergraph, 3, nobody, np.ones(3, bool), np.random.default_rng(0), 0.5)
    gains = Gains(np.ones(1), 1 + np.array([0, 0.8e-9, 1.6e-9]), nothing, nothing)
    assert pick_greedily(request, gains) == [1, 2, 0]
