"""Former import paths and names, which keep programs written for earlier releases working.

Nothing here is needed to understand the rest of the package. When you move a module or rename
something that a release had, add a line to `former_modules.py` or `former_names.py`.
"""
