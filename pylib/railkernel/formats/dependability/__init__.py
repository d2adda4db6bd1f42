"""Petri nets and records of positions."""
