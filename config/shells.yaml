# What real shells cost the crude unit, against pure counter-current exchangers:
#
#     snakemake --cores 2 --configfile config/shells.yaml

studies:
  shells:
    title: The crude unit's return on investment, with ideal exchangers and with real shells
    case: config/cases/crude_unit_shells
    notes: >-
      With counter_current, every exchanger has F = 1, and so needs less area and no shells in series for its
      temperature cross. Both curves keep the case's film exponents, pressure drops, pumps and inserts.
    grid:
      exchanger_type: [counter_current, shell_and_tube]
      limits.budget: [{from: 1_000_000, to: 5_000_000, step: 1_000_000}, null]
    what_ifs:
      fouled crude: {fouling.J1: 0.3, fouling.J2: 0.3}
      80% throughput: {flow: 0.8}
