"""Solves one scenario: the MILP proposes, the refinement improves, the exact rating decides."""
