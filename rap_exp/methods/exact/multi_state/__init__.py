"""The exact solver for a series of subsystems that face a demand curve."""
