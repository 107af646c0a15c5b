dt_min: 1
intervals: 60
objective: total_annual_cost
economics:
  years: 1
  interest: 0
costs:
  new_unit: 5500.0
  new_shell: 0
  new_area_per_m2: 150.0
  area_exponent: 1.0
  split: 0
limits:
  exchangers_per_match: 2
