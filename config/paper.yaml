# The studies of Nguyen et al. (2010), and the kinds of study in Vipanurat's thesis (2005):
#
#     snakemake --cores 2 --configfile config/paper.yaml
#
# A scenario named in config/published.csv appears beside its published value, in the study's report.html and
# comparison.csv.

studies:
  paper_example_1_limits:
    title: Nguyen et al. (2010), Example 1, under limits on budget, new exchangers and relocation
    case: config/cases/five_stream
    published: config/published.csv
    notes: >-
      The paper gives no duties for today's network, so they were reconstructed from its tables. Its savings are
      3,260 $/yr too high, because its cold utility today misses the heat balance by 163 kW. Its times are for
      CPLEX 10.1 on a 2.8 GHz Pentium. The best known values are those of a prototype of this tool.
    scenarios:
      base: {}  # Tables 5 and 6
      no_split: {limits.new_splits: 0}  # Table 10
      budget_1m: {limits.budget: 1000000}  # Table 11
      budget_1.5m: {limits.budget: 1500000}
      # The paper gives this the figures of Table 9's last column.
      existing_shells_only: {limits.new_exchangers: 0, limits.new_shells: 0, splittable: [J1, J2]}
      # Tables 12 and 13
      free_relocation: &free_relocation {limits.relocations: null, limits.removals: null}
      # Table 15
      one_new_one_moved: &one_of_each {limits.new_exchangers: 1, limits.relocations: 1, limits.removals: null}
      two_new_two_moved: &two_of_each {limits.new_exchangers: 2, limits.relocations: 2, limits.removals: null}
      # In its text only
      coolers_pinned: {limits.relocations: null, limits.removals: null, pinned: [E5, E6]}

  paper_example_1_costs:
    title: Nguyen et al. (2010), Example 1, under other costs
    case: config/cases/five_stream
    published: config/published.csv
    notes: >-
      Today's network was reconstructed from the paper's tables, and the paper's savings are 3,260 $/yr too high.
      Its result for cheap_new_area uses less hot utility than a 10 K approach allows, so that network is not valid
      here. Its figure for dear_reduction does not follow from the cost that it states.
    scenarios:
      base: {}
      cheap_reduction: {costs.area_reduction: 35}  # Table 8
      dear_reduction: {costs.area_reduction: 17300}
      cheap_added_area: {costs.added_area_per_m2: 85}  # Table 9
      dear_added_area: {costs.added_area_per_m2: 8570}
      cheap_new_area: {costs.new_area_per_m2: 85}
      dear_new_area: {costs.new_area_per_m2: 8570}
      dear_split: {costs.split: 100000}  # Table 10
      # In its text only
      prohibitive_reduction: {costs.area_reduction: 9000000}
      dear_reduced_area: {costs.reduced_area_per_m2: 500}
      dear_shell: {costs.new_shell: 173000}

  paper_example_2:
    title: Nguyen et al. (2010), Example 2, a crude unit
    case: config/cases/crude_unit
    published: config/published.csv
    notes: >-
      This is not a like-for-like comparison. Today's network was reconstructed from the paper's tables, and one
      heat capacity of stream I3 was corrected to close its balance. The paper's areas are mostly larger than its
      duties need; here an exchanger gets no free area from the difference. The paper may have worked under
      restrictions that it does not state, and it words the rule on the order of exchangers differently, so a
      higher saving here need not mean a better optimiser. Its times are for CPLEX 10.1 on a 2.8 GHz Pentium, and its
      two 24-hour runs stopped short of a proven optimum. The best known values are those of a prototype of this tool.
    scenarios:
      base: {}  # Tables 20 and 21
      two_new_no_split: {limits.new_exchangers: 2, limits.new_splits: 0}  # Table 23
      three_new_one_split: {limits.new_exchangers: 3, limits.new_splits: 1}
      free_relocation: *free_relocation  # Tables 24 and 25
      one_new_one_moved: *one_of_each  # Table 27
      two_new_two_moved: *two_of_each

  # The thesis's own problems are not available, so its kinds of study run on the example cases.
  thesis_intervals_new_design:
    title: Interval count with one and two heat-transfer zones, in a new design
    case: config/cases/four_stream_new
    set: {dt_min: 10}
    grid:
      intervals: [12, 24, 48, 96]
      zones: [one, pinch]

  thesis_intervals_retrofit:
    title: Interval count with one and two heat-transfer zones, in a retrofit
    case: config/cases/five_stream
    notes: >-
      Today's network passes heat across the pinch, so with two zones it can't stay as it is, and a retrofit may
      lose money. Both sets of scenarios may remove exchangers and have two on a match, one for each zone.
    set: {limits.removals: null, limits.exchangers_per_match: 2}
    grid:
      intervals: [24, 48, 96, 132]
      zones: [one, pinch]

  thesis_forbidden_match:
    title: A forbidden match
    case: config/cases/five_stream
    scenarios:
      any_match: {}
      not_I1_J2: {forbidden: [[I1, J2]]}
      not_I2_J1: {forbidden: [[I2, J1]]}

  thesis_series_or_parallel:
    title: One new exchanger, in series or in parallel
    case: config/cases/five_stream
    set: {limits.new_exchangers: 1}
    scenarios:
      series: {splittable: []}
      parallel_on_cold_streams: {splittable: [J1, J2]}
      parallel_on_any_stream: {}

  step_by_step:
    title: Three turnarounds against one
    case: config/cases/five_stream
    set:
      turnarounds: [{limits.budget: 500000}, {limits.budget: 500000}, {limits.budget: 750000}]
