"""Methods that prove their designs optimal, and the solvers that they use."""
