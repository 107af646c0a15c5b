"""The temperature-interval MILP, which proposes network structures. `docs/maths.md` states it in full.

`propose` answers a `request` by running `stages/`, each of which goes through `layout/`, `model/`,
`solvers/` and `readout/` in that order. `export` and `diagnosis` use the same parts.
"""
