"""The makespan search without setups."""
