"""Sweeps: expand a grid of Hydra configs into runs, execute them, and store their results."""
