# @package _global_
# The multi-state, nonlinear, mixed-strategy and k-out-of-n benchmarks: 19 cases at equal effort.
# Their tables are recalled or derived, not copied from the papers; see docs/reference/problems.md.
# With the pymoo extra, add its baselines: method=dp,ga,tabu,matrix_ga,pymoo
name: families
effort: {evaluations: 500000}
sweep:
  grid:
    method: dp,ga,tabu,matrix_ga
    seed: range(10)
  cases:
    - problem: levitin_4
      problem.target: 0.9,0.96,0.99
      problem.mixing: true,false
    - problem: levitin_5
      problem.target: 0.975,0.98,0.99
      problem.mixing: true,false
    - problem: prasad_kuo
      problem.subsystems: 36,38,40,42,50
    - problem: coit_mixed,coit_liu
