"""1,000 cascades with SSDH on ERH-5000, on one core and on all of them.

python -m benchmarks.evaluation [HYPERGRAPH]
"""

import sys
from time import perf_counter

from ssdh import read_hypergraph
from ssdh_simulator import generate
from ssdh_simulator.evaluation import methods_of, run_grid, summarise, sweep

CASCADES = 1_000


def rows(hypergraph=None):
    """Each time includes planning and starting the workers, but not the first compilation."""
    hypergraphs = {"ERH-5000": hypergraph or generate("erh", seed=1)}
    grid = sweep(hypergraphs, methods_of(["ssdh"]))
    run_grid(hypergraphs, grid, cascades=5, seed=0)
    measured = []
    for cores, workers in (("one core", 1), ("all cores", None)):
        start = perf_counter()
        summary = summarise(grid, run_grid(hypergraphs, grid, cascades=CASCADES, workers=workers))
        measured.append(
            {
                "work": f"{CASCADES:,} cascades with SSDH, {cores}",
                "seconds": perf_counter() - start,
                "accuracy": summary.rows[0].figures["accuracy"].mean,
            }
        )
    return measured


if __name__ == "__main__":
    for row in rows(*map(read_hypergraph, sys.argv[1:2])):
        print(f"{row['work']}: {row['seconds']:.1f} s, accuracy {row['accuracy']:.3f}")
