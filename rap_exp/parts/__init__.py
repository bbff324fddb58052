"""The parts table and its supporting types. Readers produce it, and all else builds on it."""
