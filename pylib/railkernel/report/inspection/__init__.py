"""What an input file holds, as text."""
