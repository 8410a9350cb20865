"""The search and the proofs for costs that depend on when each job ends."""
