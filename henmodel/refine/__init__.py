"""Exact optimisation of networks: duties and branch flows by SQP, structure by local search."""
