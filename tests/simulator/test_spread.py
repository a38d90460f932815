import numpy as np
import pytest

from ssdh import Hypergraph, InputError
from ssdh_simulator import Spread, town
from ssdh_simulator.spread import NEVER, draw_cascade, spread_from

RUNS = 6_000


def runs(hypergraph, spread, count=RUNS):
    rng = np.random.default_rng(1)
    return [spread_from(hypergraph, 0, spread, rng) for _ in range(count)]


def assert_frequency(happened, chance):
    happened, chance = np.array(happened), np.array(chance)
    error = np.sqrt(chance * (1 - chance) / len(happened))
    assert np.all(np.abs(happened.mean(axis=0) - chance) <= 4 * error)


def test_first_step_frequencies_match_the_closed_form():
    # The source's five groups include a repeat and a group of one: P = λ · shared / 5.
    hypergraph = Hypergraph.from_groups([[0, 1, 2], [0, 1], [0, 1], [0, 3], [0], [3, 4]])
    first = np.array([c.times == 1 for c in runs(hypergraph, Spread(0.3, 1, max_steps=1))])
    assert_frequency(first, 0.3 * np.array([0, 3, 1, 1, 0]) / 5)
    assert_frequency(first[:, 1] & first[:, 2], 0.3**2 / 5)
    assert not (first[:, 2] & first[:, 3]).any()


def test_everyone_infected_spreads_and_rivals_share_the_blame():
    cascades = runs(Hypergraph.from_groups([[0, 1, 2]]), Spread(0.5, 1, max_steps=2))
    two_spreaders = [c for c in cascades if c.times[1] == 1 and c.times[2] != 1]
    assert_frequency([c.times[2] == 2 for c in two_spreaders], 0.75)
    assert_frequency([c.infectors[2] == 0 for c in two_spreaders if c.times[2] == 2], 0.5)


def test_rivals_in_different_groups_share_the_blame():
    # At step 2, nodes 1 and 2 reach 4 through one group, and 3 through another, each half the time.
    hypergraph = Hypergraph.from_groups([[0, 1, 2, 3], [1, 2, 4], [3, 4]])
    blamed = np.array([c.infectors[4] for c in runs(hypergraph, Spread(1, 1, max_steps=2))])
    assert_frequency(blamed[:, None] == [1, 2, 3], [7 / 24] * 3)


def test_a_cascade_is_a_tree_that_stops_with_the_step_that_reaches_theta():
    hypergraph, rng = town(300), np.random.default_rng(2)
    is_sensor = np.arange(300) % 2 == 0
    for _ in range(30):
        cascade = draw_cascade(hypergraph, is_sensor, Spread(theta=0.2), rng)
        times = cascade.times[cascade.infected]
        assert not is_sensor[cascade.source]
        assert (times < cascade.last_step).sum() < 60 <= len(times)
        assert len(times) == (cascade.times != NEVER).sum()
        for node in cascade.infected[1:]:
            assert 0 <= cascade.times[cascade.infectors[node]] < cascade.times[node]
            assert len(hypergraph.shared_groups(node, cascade.infectors[node]))


def test_sources_that_cannot_reach_theta_are_drawn_again():
    hypergraph = Hypergraph.from_groups([[0, 1, 2, 3], [4, 5], [6]], nodes=[7])
    rng, is_sensor = np.random.default_rng(3), hypergraph.mask_of([0])
    sources = [
        draw_cascade(hypergraph, is_sensor, Spread(theta=0.5), rng).source for _ in range(600)
    ]
    assert_frequency(np.array(sources)[:, None] == range(8), [0, *[1 / 3] * 3, 0, 0, 0, 0])


def test_an_outbreak_that_cannot_grow_is_explained():
    pairs = Hypergraph.from_groups([[0, 1], [2, 3], [4, 5]])
    with pytest.raises(InputError, match=r"reached 3 nodes .* the largest reached 2"):
        draw_cascade(pairs, pairs.mask_of([0]), Spread(theta=0.5), np.random.default_rng(0))
