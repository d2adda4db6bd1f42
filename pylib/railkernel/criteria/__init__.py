"""The rule language, the default catalogue, and their evaluation in strong Kleene logic."""
