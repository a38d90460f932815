"""Offline sensor placement and its coverage report."""
