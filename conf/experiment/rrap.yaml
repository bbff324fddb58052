# @package _global_
# The six problems whose unit reliabilities are chosen too: ga beside the proven optimum.
# With the pymoo extra, add its baselines: method=dp,ga,pymoo
# Few runs come within the tolerance of a proof, so report with a target too: --target 0.01%
name: rrap
effort: {evaluations: 50000}
sweep:
  grid:
    problem: rrap_series,rrap_series_parallel,rrap_bridge,rrap_overspeed,rrap_pharma,rrap_large
    method: dp,ga
    seed: range(10)
  methods:
    pymoo: {algorithm: "de,pso"}
