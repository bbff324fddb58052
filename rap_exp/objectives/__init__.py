"""Aims: what is asked of the system."""
