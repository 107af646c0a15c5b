"""The immutable description of one problem. Plain data: no files, no physics, no solver."""
