"""Exact Pareto fronts of reliability against resources."""
