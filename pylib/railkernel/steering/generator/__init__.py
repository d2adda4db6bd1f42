"""Proposes: a steering plan for each run. Only the validator can accept one."""
