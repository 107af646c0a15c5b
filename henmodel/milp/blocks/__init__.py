"""One Pyomo block per idea. A block reads the layout and the blocks before it, and does no I/O."""
