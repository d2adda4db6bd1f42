"""What must hold. `proofs` checks it."""
