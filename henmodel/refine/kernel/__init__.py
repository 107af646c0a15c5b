"""Compiled optimisation of one fixed structure.

The local search solves some 100,000 small nonlinear programs, and SciPy's SLSQP takes milliseconds
for each. The code here is plain loops, which numba translates once; after that it runs without numba.

| To | Read |
|---|---|
| call it | `optimise`, `entry`, `arrays` |
| follow a solve | `stages`, then `options`, `switching`, `pumps` and `idling` for the discrete decisions |
| follow the mathematics | `sqp`, `qp`, `layout`, `variables`, `linearise` |
| follow the physics | `physics`, `needs`, `shells`, `hardware`, `courses` |
| see how it is built | `loading`, `cache`, `linking`, `jit`, `memory`, `lanes` |
"""
