"""Versioned infrastructure."""
