"""System structures: parsed from text into blocks, then into modules with decision diagrams."""
