"""How far the proofs reach: the lines between a railway's files and "accepted", by class."""
