"""Laws, which model how the units of one subsystem fail.

Each law has a module of its own in this package, where `law_for` discovers it automatically.
"""
