"""Step 1: what the model is built from. Streams are cut into intervals, and exchangers get slots."""
