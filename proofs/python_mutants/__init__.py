"""`make python-mutants`: every operator and constant of some Python files, changed in turn."""
