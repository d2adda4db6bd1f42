"""Numerical answers from the Markov chain of a net."""
