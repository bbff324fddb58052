"""What a method is, and the code that runs a method, counts its effort and checks its result."""
