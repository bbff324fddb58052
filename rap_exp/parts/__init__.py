"""The parts on offer. Readers make them, and everything else builds on them."""
