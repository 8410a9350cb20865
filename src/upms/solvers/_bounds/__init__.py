"""Drives the bounds and exact methods of the core, one to a file."""
