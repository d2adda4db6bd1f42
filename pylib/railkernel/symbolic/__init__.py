"""Z3 terms that the reference can compute with, and a solver to ask about them."""
