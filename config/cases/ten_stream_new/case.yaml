dt_min: 10
intervals: 60
objective: total_annual_cost
economics:
  years: 1
  interest: 0
costs:
  new_unit: 4000.0
  new_shell: 0
  new_area_per_m2: 146.0
  area_exponent: 0.6
  split: 0
limits:
  exchangers_per_match: 2
