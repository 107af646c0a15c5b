"""Compiled optimisation of one fixed structure.

The local search solves some 100,000 small nonlinear programs, and SciPy's SLSQP takes milliseconds
for each. The code here is plain loops, which is what numba compiles quickly and runs fastest.
"""
