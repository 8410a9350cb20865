"""Scoring for other people's searches: any schedule, however bad, in the user's own numbers."""
