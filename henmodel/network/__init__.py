"""Exact physics, costs and rules: the only source of reported figures. Knows no solver and no file."""
