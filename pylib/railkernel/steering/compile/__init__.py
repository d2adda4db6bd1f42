"""Trusted without proof: compiles the inputs into the tuples from which both engines start."""
