"""What users call: solve, evaluate, frontier and export, with advice and what-if analyses."""
