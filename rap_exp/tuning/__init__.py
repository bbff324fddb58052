"""Tuning a method by response surfaces: design, fit, move, and confirm."""
