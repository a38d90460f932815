"""Makes the figures in docs/accuracy.md again: python -m benchmarks.accuracy

Needs the paper's hypergraphs and the contact data (SSDH_REFERENCE_DATA). It can be interrupted.
"""

import sys
from itertools import count, islice

from ssdh import Locator, read_hypergraph
from ssdh_deploy_plan import make_plan
from ssdh_deploy_plan.result_files import markdown_table
from ssdh_simulator import simulate_outbreak
from ssdh_simulator.evaluation import Conditions, methods_of, run_grid, summarise, sweep
from ssdh_simulator.evaluation.plots import plots_of
from ssdh_simulator.evaluation.summary import ALL
from tests.support.places import ROOT, reference

PAGE, HEADING = ROOT / "docs" / "accuracy.md", "## Figures\n"
SEED, CASCADES, CASCADES_IF_WRONG, PAIRS = 1, 1_000, 250, 50
DETECTORS = ("bayes", "ssdh", "first-infector")
FIELD = Conditions(unknown_onset=True, lost_reports=0.2, blank_infectors=0.2)
WRONG_MODELS = {
    "Nothing": Conditions(),
    "λ is taken as 0.25": Conditions(assumed_infection_rate=0.25),
    "λ is taken as 0.75": Conditions(assumed_infection_rate=0.75),
    "λ is unknown": Conditions(assumed_infection_rate="unknown"),
    "10% of groups are missing": Conditions(missing_groups=0.1),
    "5% of infectors are wrong": Conditions(wrong_infectors=0.05),
}


class Run:
    """One condition on some hypergraphs, with `detect` placing the sensors."""

    def __init__(self, hypergraphs, conditions, cascades=CASCADES, questions=0):
        print(conditions, file=sys.stderr)
        methods = methods_of(DETECTORS, questions=questions)
        grid = sweep(hypergraphs, methods, strategies=["detect"], conditions=conditions)
        checkpoints = ROOT / "results" / "accuracy"
        options = {"cascades": cascades, "seed": SEED, "workers": None, "checkpoints": checkpoints}
        self.summary = summarise(grid, run_grid(hypergraphs, grid, **options))
        self.names = [*hypergraphs, ALL]

    def mean(self, name, method="bayes", figure="accuracy"):
        rows = self.summary.rows
        row = next(r for r in rows if (r.cell.hypergraph, r.method.name) == (name, method))
        return row.figures[figure].mean

    def shown(self, name, method="bayes", figure="accuracy"):
        form = "+.3f" if figure == "overconfidence" else ".1f" if "size" in figure else ".3f"
        return format(self.mean(name, method, figure), form)

    def gain(self, name, other):
        wanted = (name, "bayes", other)
        found = next(
            difference.accuracy
            for difference in self.summary.differences
            if (difference.cell.hypergraph, difference.method.name, difference.other.name) == wanted
        )
        return f"{found.mean:+.3f} ±{found.high - found.mean:.3f}"

    def beside_baselines(self, name):
        return {
            "`bayes`": self.shown(name),
            "Over SSDH": self.gain(name, "ssdh"),
            "Over first infector": self.gain(name, "first-infector"),
            "Stated − actual": self.shown(name, figure="overconfidence"),
            "In 90% set, late": self.shown(name, figure="late_credible_coverage"),
            "Its size": self.shown(name, figure="late_credible_size"),
        }


def table(title, corner, rows):
    lines = [["**All**" if name == ALL else name, *row.values()] for name, row in rows.items()]
    return f"\n### {title}\n\n{markdown_table([corner, *next(iter(rows.values()))], lines)}"


def flagged_shares(hypergraph):
    """How often `fit` says that there is no single source."""
    sensors = make_plan(hypergraph, ratio=0.1, strategy="detect").sensors
    locator = Locator(hypergraph, sensors)
    outbreaks = (simulate_outbreak(hypergraph, sensors, seed=(SEED, n)).reports for n in count())
    reported = list(islice(filter(None, outbreaks), 2 * PAIRS))
    doubled = [(*one, *other) for one, other in zip(reported[::2], reported[1::2], strict=True)]
    return {
        kind: f"{sum(not locator.estimate(r).fit.single_source for r in sample) / len(sample):.2f}"
        for kind, sample in (("One source", reported), ("Two sources at once", doubled))
    }


def sections():
    paper, contacts = (
        {path.stem: read_hypergraph(path) for path in sorted(reference(folder).glob("*.txt"))}
        for folder in ("data/paper", "data/contacts")
    )
    known = Run(paper, Conditions(), questions=3)
    dict(plots_of(known.summary))["reliability"].savefig(PAGE.parent / "images" / "reliability.png")
    ceiling = {n: {"Ceiling": known.shown(n, figure="ceiling")} for n in known.names}
    rows = {name: ceiling[name] | known.beside_baselines(name) for name in known.names}
    yield table("The paper's conditions", "Hypergraph", rows)
    yield "\n![Stated probability against accuracy](images/reliability.png)\n"

    rows = {
        name: {
            heading: known.shown(name, f"{asker} + 3 questions", figure)
            for asker, label in (("bayes", "`next_to_ask`"), ("tracing", "Tracing back"))
            for heading, figure in ((label, "accuracy"), (f"{label}, questions", "questions_asked"))
        }
        for name in known.names
    }
    yield table("At most three questions", "Hypergraph", rows)

    unknown = Run(paper, Conditions(unknown_onset=True))
    losses = {n: {"Loss": f"{known.mean(n) - unknown.mean(n):.3f}"} for n in known.names}
    rows = {name: losses[name] | unknown.beside_baselines(name) for name in known.names}
    yield table("Unknown onset", "Hypergraph", rows)

    field = Run(paper | contacts, FIELD)
    rows = {name: field.beside_baselines(name) for name in field.names}
    yield table("Unknown onset, 20% of reports lost, 20% of infectors blank", "Hypergraph", rows)

    rows = {
        fault: Run(paper, conditions, CASCADES_IF_WRONG).beside_baselines(ALL)
        for fault, conditions in WRONG_MODELS.items()
    }
    yield table(
        f"A wrong model ({CASCADES_IF_WRONG} outbreaks a hypergraph)", "What is wrong", rows
    )

    rows = {name: flagged_shares(hypergraph) for name, hypergraph in paper.items()}
    yield table(
        f"Share flagged as no single source ({2 * PAIRS} and {PAIRS} outbreaks)", "Hypergraph", rows
    )


if __name__ == "__main__":
    prose = PAGE.read_text().partition(HEADING)[0]
    figures = ""
    for section in sections():
        print(section, flush=True)
        figures += section
    PAGE.write_text(prose + HEADING + figures)
