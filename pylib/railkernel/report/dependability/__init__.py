"""Drawings of nets, and charts of sweeps, hazard rates and integrity."""
