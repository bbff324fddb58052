# @package _global_
# The heuristics beside the proven optimum, at a tenth of a second a run, in four kinds of structure.
name: networks
sweep:
  grid:
    problem: generated
    problem.structure: nested,bridge,ladder,grid
    problem.subsystems: 10,17
    problem.allowance: 5,8
    method: dp,ga,tabu,matrix_ga
    seed: range(10)
  methods:
    ga: {generations: null, time_limit: 0.1}
    tabu: {iterations: null, time_limit: 0.1}
    matrix_ga: {iterations: null, time_limit: 0.1}
