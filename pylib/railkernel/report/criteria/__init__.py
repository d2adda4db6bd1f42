"""The results of checking, comparing and testing rules."""
