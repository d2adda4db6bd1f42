"""Contracts for CrossHair, and comparisons of the kernel with the references."""
