studies:
  budget:
    case: config/cases/pair
    set: {solver.effort: quick, intervals: 8, limits.relocations: 0}
    grid:
      limits.budget: [0, 20000]
      prices.steam: [100, 150]
