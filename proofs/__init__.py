"""Checks the theorems in `specs` against the code that ships."""
