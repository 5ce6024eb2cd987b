"""Tuning: the problem, and one module per search."""
