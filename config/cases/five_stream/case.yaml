dt_min: 10
intervals: 48
objective: net_saving
existing_area: installed
economics:
  years: 5
  interest: 0.1
costs:
  new_unit: 17300
  new_shell: 17300
  area_addition: 8650
  area_reduction: 8650
  new_area_per_m2: 857
  added_area_per_m2: 857
  reduced_area_per_m2: 5
  relocation: 15000
  split: 10000
limits:
  budget: null
  new_exchangers: null
  relocations: 0
  removals: 0
  new_splits: null
  exchangers_per_match: 1
  add_fraction: 0.2
  reduce_fraction: 0.5
  shell_area_m2: 5000
  shells: 4
