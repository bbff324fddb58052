"""The exact solver for structures that are not a series."""
