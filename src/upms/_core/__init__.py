"""The compiled loops. Nothing here imports the rest of the package."""
