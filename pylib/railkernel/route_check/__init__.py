"""The route compatibility check: one train against every track, and the best way between points."""
