"""A scenario's folder: its tables, its provenance, and writing and reading it safely."""
