"""Generators, SI cascades, sensor streams and evaluation."""
