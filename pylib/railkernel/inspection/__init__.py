"""What a file is, what it holds, what is not read, and which facts it lacks."""
