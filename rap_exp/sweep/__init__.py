"""From a grid of Hydra configs to runs, and from runs, through an engine, to stored rows."""
