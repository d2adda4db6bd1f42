"""A map of a network for any page: coloured stretches, paths and markers, each with details."""
