"""The order in which models are laid out, solved and read, so that little work gives good networks."""
