"""What a reliability engineer sees: a design in words, its bill, its diagram and its review."""
