import json
from pathlib import Path

import pytest

from ssdh_deploy_plan import STRATEGIES
from tests.support.command import call_ssdh


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("groups.txt").write_text("1 2 3\n1 2\n1 4\n5 6\n")
    Path("one.txt").write_text("1\n")
    Path("two.txt").write_text("6\n3\n")
    Path("stranger.txt").write_text("1\n77\n")


def planned(*options):
    result = call_ssdh("plan", "groups.txt", *options)
    assert result.returncode == 0, result.stderr
    return json.loads(Path("plan.json").read_text())["sensors"]


def test_a_ratio_is_rounded_down():
    assert planned("--ratio", 0.65, "--out", "plan.json") == ["1", "2", "5"]


def test_kept_sensors_come_first_and_excluded_nodes_never():
    assert planned("--count", 3, "--keep", "two.txt", "--exclude", "one.txt") == ["6", "3", "2"]


def test_a_plan_grows_in_place():
    first = planned("--count", 2, "--strategy", "random", "--seed", 5)
    assert planned("--count", 4, "--keep", "plan.json")[:2] == first


def test_a_plan_is_refused_for_another_hypergraph():
    planned("--count", 2)
    Path("other.txt").write_text("1 2 3 4 5 6\n")
    result = call_ssdh("simulate", "other.txt", "--plan", "plan.json", "--out", "reports.jsonl")
    assert result.returncode == 2
    assert "another hypergraph ('groups.txt'" in result.stderr


def test_the_help_names_every_strategy():
    shown = call_ssdh("plan", "--help").stdout
    assert [name for name in STRATEGIES if name not in shown] == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "either a ratio or a count"),
        ("--ratio 0.5 --count 2", "either a ratio or a count"),
        ("--ratio 10", "at most 1, not 10"),
        ("--ratio nan", "at most 1, not nan"),
        ("--ratio 0.1", "less than one sensor"),
        ("--count 0", "at least 1"),
        ("--count 6 --exclude one.txt", "5 nodes can hold one"),
        ("--count 1 --keep two.txt", "2 sensors are kept"),
        ("--count 2 --keep one.txt --exclude one.txt", "'1' is both kept and excluded"),
        ("--count 2 --keep stranger.txt", "line 2: the node '77'"),
        ("--count 2 --strategy entrpy", "did you mean 'entropy'"),
        ("--count 2 --seed -1", "seed"),
        ("--count 2 --infection-rate 0", "infection rate"),
        ("--count 2 --out groups.txt", "write to another"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    result = call_ssdh("plan", "groups.txt", *options.split())
    assert result.returncode == 2
    assert cause in result.stderr
    assert not Path("plan.json").exists()
