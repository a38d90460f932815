import numpy as np
import pytest

from ssdh import read_hypergraph
from ssdh_deploy_plan.structure import structure_of
from ssdh_simulator import generate, town
from ssdh_simulator.generators import GENERATORS
from tests.support.command import call_ssdh


def as_numbers(hypergraph):
    return [[int(node) for node in group] for group in hypergraph.groups()]


# The authors' HCL files hold about 4,500 groups, and the table's mean degree is theirs.
@pytest.mark.parametrize(
    ("model", "groups", "exponent", "mean_degree", "mean_size", "tolerance"),
    [
        ("erh", None, None, 89.18, 10, 0.01),
        ("wsh", None, None, 60.61, 10, 0.02),
        ("sfh", None, 3, 85.97, 10, 0.02),
        ("hcl", 4_500, 2, 22.35, 5, 0.08),
        ("hcl", 4_500, 2.5, 25.58, 5, 0.05),
        ("hcl", 4_500, 3, 24.23, 5, 0.05),
    ],
)
def test_statistics_are_near_the_papers_structure_table(
    model, groups, exponent, mean_degree, mean_size, tolerance
):
    shape = structure_of(generate(model, groups=groups, exponent=exponent, seed=1))
    assert shape.groups == (groups or 5_000)
    assert shape.mean_degree == pytest.approx(mean_degree, rel=tolerance)
    assert shape.mean_group_size == pytest.approx(mean_size, abs=0.1)


def test_erh_groups_are_distinct():
    assert (
        len({tuple(group) for group in generate("erh", nodes=5, groups=10, size=3).groups()}) == 10
    )


def test_wsh_without_rewiring_is_a_ring():
    ring = generate("wsh", nodes=5, size=3, rewire=0)
    assert as_numbers(ring) == [[0, 1, 2], [1, 2, 3], [2, 3, 4], [0, 3, 4], [0, 1, 4]]


def test_bah_attaches_by_hyperdegree():
    # When node 3 arrives, the node that 2 joined is in two of the groups' four seats.
    grown = [as_numbers(generate("bah", nodes=4, size=2, seed=seed)) for seed in range(600)]
    assert all([group[1] for group in groups] == [1, 2, 3] for groups in grown)
    assert np.mean([groups[2][0] == groups[1][0] for groups in grown]) == pytest.approx(
        0.5, abs=0.07
    )


@pytest.mark.parametrize("model", ["sfh", "hcl"])
def test_a_lower_exponent_gives_a_heavier_tail(model):
    tails = [generate(model, nodes=800, exponent=e).hyperdegrees.std() for e in (2, 3, 6)]
    assert tails[0] > 1.5 * tails[1] > 1.5**2 * tails[2]


def test_groups_fill_up_when_a_few_nodes_hold_all_the_weight():
    assert set(generate("sfh", nodes=60, groups=20, size=58, exponent=1.01).group_sizes) == {58}


@pytest.mark.parametrize("people", [20, 600])
def test_everyone_in_a_town_has_one_home_and_most_are_connected(people):
    hypergraph = town(people)
    named = zip(hypergraph.group_names, hypergraph.groups(), strict=True)
    housed = [node for name, group in named if "household" in name for node in group]
    assert sorted(housed) == sorted(hypergraph.nodes)
    assert len(housed) == people
    assert structure_of(hypergraph).largest_component > 0.9 * people
    assert {"Class 1a", "Bakery team", "Allotments club"} <= set(hypergraph.group_names)


@pytest.mark.parametrize("model", GENERATORS)
def test_the_command_writes_what_the_seed_gives(model, tmp_path):
    result = call_ssdh("generate", model, "--nodes", 80, "--seed", 3, "--out", tmp_path / "h.txt")
    assert result.returncode == 0, result.stderr
    written = read_hypergraph(tmp_path / "h.txt").fingerprint
    assert [written == generate(model, nodes=80, seed=s).fingerprint for s in (3, 4)] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("erg", "did you mean 'erh'"),
        ("erh --nodes 5", "from 1 to the 5 nodes, not 10"),
        ("erh --nodes 5 --size 4 --groups 6", "make 5 groups of 4"),
        ("erh --groups 0", "at least 1 group"),
        ("erh --rewire 0.2", "but not rewire"),
        ("wsh --rewire 2", "a chance from 0 to 1"),
        ("hcl --exponent 1", "above 1"),
        ("town --nodes 3", "at least 20 people"),
    ],
)
def test_bad_input_names_its_cause(words, cause, tmp_path):
    result = call_ssdh("generate", *words.split(), "--out", tmp_path / "h.txt")
    assert result.returncode == 2
    assert cause in result.stderr
