"""Hop distances and path costs, on demand, without a clique graph or an all-pairs table."""

from ssdh.paths.distances import UNREACHABLE, Distances

__all__ = ["UNREACHABLE", "Distances"]
