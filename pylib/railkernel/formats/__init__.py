"""File formats, by subject: bytes in, model out."""
