"""Fronts of reliability against resources: the exact one, and the best that a search has met."""
