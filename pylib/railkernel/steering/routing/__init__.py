"""Proposes: the chain of routes that a run takes, and its times along them."""
