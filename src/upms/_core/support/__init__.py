"""Memory, clock, random numbers and locks. Nothing here knows about scheduling."""
