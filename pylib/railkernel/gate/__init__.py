"""The gate: it stores accepted plans, and serves only those that are current."""
