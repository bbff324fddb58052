"""The Slurm engine. No rows pass through the driver: each task of an array stores its own."""
