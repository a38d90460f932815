import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssdh import Hypergraph
from ssdh_deploy_plan.structure import core_numbers, degrees, structure_of
from tests.support.command import call_ssdh
from tests.support.places import reference


@given(st.lists(st.sets(st.integers(0, 19), min_size=1, max_size=7), min_size=1, max_size=16))
def test_measures_equal_those_of_the_clique_graph(groups):
    hypergraph = Hypergraph.from_groups(groups, nodes=range(20))
    cliques = nx.empty_graph(20)
    cliques.add_edges_from((a, b) for group in groups for a in group for b in group if a < b)
    assert dict(enumerate(degrees(hypergraph))) == dict(cliques.degree)
    assert dict(enumerate(core_numbers(hypergraph))) == nx.core_number(cliques)
    shape = structure_of(hypergraph)
    assert shape.components == nx.number_connected_components(cliques)
    assert shape.largest_component == max(map(len, nx.connected_components(cliques)))
    assert shape.isolated_nodes == nx.number_of_isolates(cliques)


def test_a_giant_group_is_counted_without_listing_its_pairs():
    hypergraph = Hypergraph.from_groups([range(50_000), [0, 1, 50_000]])
    assert np.array_equal(degrees(hypergraph), [50_000, 50_000, *[49_999] * 49_998, 2])


def test_info_gives_the_papers_figures_for_algebra():
    facts = json.loads(call_ssdh("info", reference("data/paper/Algebra.txt"), "--json").stdout)
    assert (facts["nodes"], facts["groups"], facts["incidences"]) == (423, 1268, 8262)
    means = [facts[f"mean_{name}"] for name in ("degree", "hyperdegree", "group_size")]
    assert means == pytest.approx([78.90, 19.53, 6.52], abs=0.005)


def test_info_prints_a_line_a_figure(tmp_path):
    (tmp_path / "groups.txt").write_text("a b c\nd e f\n")
    lines = [line.split() for line in call_ssdh("info", tmp_path / "groups.txt").stdout.split("\n")]
    assert ["components", "2"] in lines
    assert ["mean", "degree", "2.00"] in lines
