dt_min: 5
intervals: 84
objective: net_saving
existing_area: calibrated
economics:
  years: 5
  interest: 0.1
costs:
  new_unit: 26460
  new_shell: 26460
  area_addition: 13230
  area_reduction: 13230
  new_area_per_m2: 389
  added_area_per_m2: 389
  reduced_area_per_m2: 0.5
  relocation: 25000
  split: 20000
limits:
  budget: null
  new_exchangers: null
  relocations: 0
  removals: 0
  new_splits: null
  exchangers_per_match: 1
  add_fraction: 0.1
  reduce_fraction: 0.4
  shell_area_m2: 5000
  shells: 4
splittable: [J1, J2]
keep_order:
  J1: [E12, E1, E5]
  J2: [E10, E11]
