"""Services that every layer uses: the clock, hashing, files, plug-in loading and Numba."""
