"""One offline page that an engineer can take into a design review."""
