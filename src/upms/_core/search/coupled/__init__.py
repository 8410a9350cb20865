"""Searches for jobs that wait for each other, or for a resource."""
