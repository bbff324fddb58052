"""The methods for problems in which each subsystem's unit reliability is chosen too."""
