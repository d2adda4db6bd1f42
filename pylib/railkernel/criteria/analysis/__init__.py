"""Proofs and tests about a user's own rules."""
