"""The temperature-interval MILP, which proposes network structures. `docs/maths.md` states it in full."""
