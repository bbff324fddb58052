"""The Markov chain of a subsystem whose units fail and are repaired at constant rates."""
