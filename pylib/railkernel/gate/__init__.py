"""The validator as other programs call it."""
