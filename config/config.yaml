# Each study is written to results/<its name>/. README.md in this folder describes the keys.
studies:
  budget:
    title: What each further dollar returns
    case: config/cases/five_stream
    set: {limits.removals: null}
    grid:
      limits.budget: [{from: 250_000, to: 1_500_000, step: 250_000}, null]
      limits.relocations: [0, 2]

  area_cost:
    title: If new area is cheaper or dearer
    case: config/cases/five_stream
    grid:
      costs.new_area_per_m2: [600, 857, 1200]

  fuel_price:
    title: If fuel is cheaper or dearer
    case: config/cases/five_stream
    scenarios:
      cheap fuel: {prices.HU: 70}
      today: {}
      dear fuel: {prices.HU: 130}

  new_exchangers:
    title: How many exchangers to buy and to move
    case: config/cases/five_stream
    set: {limits.removals: null}
    grid:
      limits.new_exchangers: [0, 1, 2]
      limits.relocations: [0, 2]

  intervals:
    title: How fine the MILP's grid must be
    case: config/cases/five_stream
    grid:
      intervals: [24, 48, 72]
