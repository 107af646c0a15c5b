"""Step 2: the model, one Pyomo block per idea. A block reads the layout and earlier blocks; no I/O."""
