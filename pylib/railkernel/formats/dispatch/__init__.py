"""Dispatching problems, their solutions, and delays."""
