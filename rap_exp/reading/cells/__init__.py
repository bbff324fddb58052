"""Parses the text of one cell or one option as a number, a unit or a kind of redundancy."""
