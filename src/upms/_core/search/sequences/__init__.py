"""The makespan search with setups."""
