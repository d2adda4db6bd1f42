"""What a criterion means: typed expressions, and their value in three-valued logic."""
