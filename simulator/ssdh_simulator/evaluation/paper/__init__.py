"""The experiments behind the paper's tables, and our figures beside the published ones."""

from ssdh_simulator.evaluation.paper.comparison import compare_with_paper
from ssdh_simulator.evaluation.paper.grid import paper_figures, paper_grid

__all__ = ["compare_with_paper", "paper_figures", "paper_grid"]
