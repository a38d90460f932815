"""Synthetic hypergraphs: the paper's models and a town."""
