"""What the readers of RINF and ERATV share: names for the same things, and what they state."""
