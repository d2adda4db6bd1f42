"""Steering plans: the generator that proposes them and the validator that decides."""
