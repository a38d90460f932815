import csv
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from matplotlib.image import imread

from ssdh import read_hypergraph
from ssdh_simulator.evaluation.paper.published import Line, published_figures, published_name
from tests.support.command import SSDH, call_ssdh
from tests.support.places import reference
from tests.support.waiting import PATIENCE, wait_until

QUICK = ("evaluate", "net.txt", "--detector", "ssdh,first-infector", "--json", "--no-plots")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    call_ssdh("generate", "erh", "--nodes", 60, "--size", 4, "--out", "net.txt")


def evaluated(*options):
    result = call_ssdh(*QUICK, *options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_a_sweep_writes_tables_and_plots():
    sweeps = ("--ratio", "0.1,0.2", "--theta", 0.3, "--beta", 0, "--beta", 1)
    options = ("--detector", "bayes,ssdh", "--questions", 1, "--cascades", 12, "--workers", 1)
    result = call_ssdh("evaluate", "net.txt", *sweeps, *options)

    assert result.stdout == Path("results/results.md").read_text()
    assert "Outbreaks: 24 of 24" in result.stderr
    rows = json.loads(Path("results/results.json").read_text())["rows"]
    names = ["bayes", "ssdh", "ssdh", "bayes + 1 question", "tracing + 1 question"]
    assert [(r["ratio"], r["method"]) for r in rows] == [(r, n) for r in (0.1, 0.2) for n in names]
    with Path("results/results.csv").open() as file:
        for written, row in zip(csv.DictReader(file), rows, strict=True):
            assert float(written["accuracy"]) == pytest.approx(row["accuracy"], abs=1e-6)
            assert f"{row['accuracy']:.3f} ±" in result.stdout
    plots = {path.stem: imread(path).std() for path in Path("results").glob("*.png")}
    swept = {f"{y}-by-{x}" for y in ("accuracy", "error-distance") for x in ("ratio", "beta")}
    assert set(plots) == {"accuracy", "reliability", *swept}
    assert min(plots.values()) > 0.02

    evaluated("--cascades", 2, "--workers", 1)
    assert not list(Path("results").glob("*.png"))


def test_an_interrupted_pool_resumes_to_the_figures_of_one_process():
    options = ("--cascades", "1500")
    command = [*SSDH, *QUICK, *options, "--workers", "2"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        wait_until(lambda: len(list(Path("results").glob("checkpoints/*.json"))) > 3, "progress")
        os.killpg(run.pid, signal.SIGINT)
        said = run.communicate(timeout=PATIENCE)[1]
    assert (run.returncode, "Traceback" in said) == (130, False), said
    max(Path("results/checkpoints").iterdir(), key=os.path.getsize).write_text("[[1,")

    resumed = call_ssdh(*QUICK, *options, "--workers", 1)
    assert "Outbreaks: 0 of" not in resumed.stderr
    assert json.loads(resumed.stdout) == evaluated(*options, "--workers", 1, "--out", "fresh")


def test_workers_do_not_outlive_a_killed_run():
    command = [*SSDH, *QUICK, "--cascades", "100000", "--workers", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as run:
        wait_until(lambda: len(list(Path("results").glob("checkpoints/*.json"))) > 1, "progress")
        run.kill()
        # The pipe ends only when every process that inherited it has.
        assert b"Outbreaks: 0 of 100,000" in run.communicate(timeout=PATIENCE)[1]


def test_checkpoints_are_not_taken_for_another_seed_or_hypergraph():
    options = ("--cascades", 50, "--workers", 1)
    figures = [evaluated(*options), evaluated(*options, "--seed", 2)]
    call_ssdh("generate", "erh", "--nodes", 60, "--size", 4, "--seed", 9, "--out", "net.txt")
    figures.append(evaluated(*options))
    assert len({run["rows"][0]["ceiling"] for run in figures}) == 3


def test_a_dask_cluster_gives_the_same_figures():
    from distributed import LocalCluster

    options = ("--cascades", 120, "--ratio", "0.1,0.2")
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        on_cluster = evaluated(*options, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 6
    assert on_cluster == evaluated(*options, "--workers", 1, "--out", "here")


def test_given_sensors_score_as_the_plan_that_they_came_from():
    call_ssdh("plan", "net.txt", "--ratio", 0.2, "--strategy", "degree")
    options = ("--cascades", 30, "--workers", 1)
    given = evaluated(*options, "--plan", "plan.json")["rows"][0]
    placed = evaluated(*options, "--strategy", "degree", "--ratio", 0.2)["rows"][0]
    assert given == placed | {"strategy": "given", "ratio": pytest.approx(0.2, abs=1 / 50)}


def test_in_a_folder_bensons_files_are_one_hypergraph():
    groups = Path("net.txt").read_text().splitlines()
    texts = {
        "school-nverts.txt": "\n".join(str(len(group.split())) for group in groups),
        "school-simplices.txt": "\n".join(" ".join(groups).split()),
        "school-times.txt": "1\n" * len(groups),
        "meal-times.txt": "\n".join(groups),
    }
    Path("sets").mkdir()
    for name, text in texts.items():
        Path("sets", name).write_text(text)
    result = call_ssdh("evaluate", "sets", *QUICK[2:], "--cascades", 2, "--workers", 1)
    named = {row["hypergraph"] for row in json.loads(result.stdout)["rows"]}
    assert named == {"school-nverts", "meal-times", "(all)"}


def test_the_papers_grid_sets_ours_beside_the_published(tmp_path):
    folder = tmp_path / "sets"
    folder.mkdir()
    (folder / "README.md").write_text("About these files")
    (folder / "renamed.txt").symlink_to(reference("data/paper/Algebra.txt"))
    Path("net.txt").rename(folder / "net.txt")
    result = call_ssdh("evaluate", folder, "--paper", "--cascades", 3, "--workers", 1, "--no-plots")

    assert result.stdout == Path("results/paper.md").read_text()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in result.stdout.split("\n")]
    assert rows.count(["Method", "Sensors", "Figure", "net", "Algebra"]) == 4
    at = rows.index(["entropy", "10%", "published", "", "0.854"])
    labels = [row[2] for row in rows[at + 1 : at + 4]]
    assert labels == ["authors' settings", "as written", "first-infector"]
    (ours,) = (
        row["accuracy"]
        for row in json.loads(Path("results/results.json").read_text())["rows"]
        if (row["hypergraph"], row["strategy"], row["ratio"], row["beta"])
        == ("renamed", "entropy", 0.1, 0)
    )
    for part, count in {"placements": 4, "detectors": 6}.items():
        chosen = json.loads(Path(f"results/{part}/results.json").read_text())["rows"]
        assert len({(row["strategy"], row["detector"], row["beta"]) for row in chosen}) == count
    # No share of three outbreaks is within 0.05 of 0.854.
    assert rows[at + 1][4].startswith(f"**{ours:.3f}**")


def test_the_published_figures_are_of_the_twelve_files():
    line = published_figures()[Line("deployment", "accuracy", "ssdh", "entropy", 0.1)]
    assert sum(line.values()) / 12 == pytest.approx(0.806, abs=0.0005)
    for name in line:
        assert published_name(read_hypergraph(reference(f"data/paper/{name}.txt"))) == name


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--detector snff", "did you mean 'snf'"),
        ("--strategy best", "none of the strategies"),
        ("--ratio 5%", "--ratio takes numbers"),
        ("--ratio 0.001", "net: a ratio of 0.001"),
        ("--ratio 1", "net: every node is a sensor"),
        ("--beta 2", "beta"),
        ("--lost-reports 1", "lost reports is from 0 to below 1"),
        ("--assumed-infection-rate 7", "infection_rate"),
        ("--theta 1 --max-steps 1", "none of 2,000 outbreaks reached"),
        ("--paper", "--paper sets"),
        ("--plan net.txt --ratio 0.1", "takes the place of"),
        ("--out net.txt", "cannot be a folder"),
        ("--scheduler nonsense://127.0.0.1", "cannot reach a Dask scheduler"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    result = call_ssdh(*QUICK, "--workers", 1, *options.split())
    assert result.returncode == 2
    assert cause in result.stderr
