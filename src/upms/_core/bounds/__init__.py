"""Lower bounds and exact methods, one to a file."""
