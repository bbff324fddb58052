# @package _global_
# What `make run` runs: three heuristics on Fyffe's 33 cases, each with the same number of evaluations.
name: quickstart
effort: {evaluations: 50000}
sweep:
  grid:
    problem: fyffe
    problem.budget.weight: range(159,192)
    method: ga,matrix_ga,tabu
    seed: range(10)
