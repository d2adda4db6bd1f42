"""Compiles the inputs into what plans are checked against, with the kernel and the reference."""
