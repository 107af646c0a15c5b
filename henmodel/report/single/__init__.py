"""The report on one result."""
