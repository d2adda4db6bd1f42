"""A simulated train and line on which to try the supervisor. Nothing here is trusted."""
