"""Steering plans as XML."""
