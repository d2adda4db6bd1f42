"""The output of the route compatibility check."""
