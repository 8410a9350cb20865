"""The bound from priced paths, for costs that add up over jobs."""
