"""On-board parameters, sensor recordings and run logs."""
