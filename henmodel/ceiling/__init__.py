"""A value of the objective that no allowed network can beat. docs/maths.md has the proof."""
