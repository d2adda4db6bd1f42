"""One module for each file format: bytes in, model out."""
