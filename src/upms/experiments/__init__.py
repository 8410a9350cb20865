"""Reruns the three papers' experiments: `python -m upms.experiments list`."""
