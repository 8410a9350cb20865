"""Bounds and an exact method for jobs that wait for each other or for resources."""
