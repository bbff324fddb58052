"""Methods that search for a good design and prove nothing about it."""
