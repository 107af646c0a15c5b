# Snakemake applies this to every run, beneath any --profile's other keys.

# One study's fault does not stop the others.
keep-going: true
# Results appear whole or not at all, so one that an interrupted run left is finished.
ignore-incomplete: true
# The default scheduler solves a MILP over all waiting jobs each time one ends.
scheduler: greedy
scheduler-subsample: 200
