"""Ways to find a design: exact methods, heuristics, external libraries, and their harness."""
