"""Stochastic Petri nets: building one, firing it, and exploring its markings."""
