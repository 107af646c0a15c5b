"""Step 4: from a solution to networks."""
