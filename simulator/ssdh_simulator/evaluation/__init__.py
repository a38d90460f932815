"""Accuracy experiments: design a grid, run it, and write what it showed."""

from ssdh_simulator.evaluation.design import (
    Cell,
    Conditions,
    Grid,
    Method,
    methods_of,
    sweep,
    with_given_plan,
)
from ssdh_simulator.evaluation.runner import run_grid
from ssdh_simulator.evaluation.summary import Summary, summarise

__all__ = [
    "Cell",
    "Conditions",
    "Grid",
    "Method",
    "Summary",
    "methods_of",
    "run_grid",
    "summarise",
    "sweep",
    "with_given_plan",
]
