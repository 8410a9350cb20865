"""The problem as the core reads it, the timing step, and the cost of each objective."""
