"""Turns what rustc makes of the kernel's source into terms, to be proved equal to the reference."""
