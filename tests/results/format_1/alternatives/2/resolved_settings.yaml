dt_min: 10.0
costs:
  new_unit: 10000.0
  new_area_per_m2: 500.0
  area_exponent: 1.0
  new_shell: null
  area_addition: 0.0
  added_area_per_m2: null
  area_reduction: 0.0
  reduced_area_per_m2: 0.0
  relocation: 0.0
  split: 0.0
  removal: 0.0
  repiping: 0.0
  per_match: {}
  per_exchanger: {}
  per_stream: {}
intervals: 48
objective: net_saving
existing_area: installed
economics:
  years: 5
  interest: 0.0
  carbon_price: 0.0
  hurdle_rate: null
  operating_hours: null
limits:
  budget: null
  min_investment: null
  payback_years: null
  new_exchangers: null
  relocations: null
  removals: null
  new_splits: null
  exchangers_per_match: 1
  add_fraction: 0.5
  reduce_fraction: null
  shell_area_m2: null
  shells: null
  new_shells: null
  per_match: {}
  per_exchanger: {}
solver:
  effort: quick
  local_search: true
  name: highs
  time_limit: 3600.0
  gap: 0.005
  threads: 1
  seed: 0
  options: {}
prices: {}
yearly_prices: {}
emissions: {}
capacities: {}
fouling:
  H: 0.5
splittable: null
isothermal_mixing: []
forbidden: []
required: []
pinned: []
keep_order: {}
strict_order: false
zones: one
alternatives: 2
turnarounds:
- limits.budget: 3000
balance_tolerance: 0.01
