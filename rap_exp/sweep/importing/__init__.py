"""Storing runs that were made elsewhere as a sweep: read the table, score again, store."""
