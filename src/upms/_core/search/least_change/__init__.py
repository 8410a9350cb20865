"""Among plans that are as good as a given one, looks for the one that changes least."""
