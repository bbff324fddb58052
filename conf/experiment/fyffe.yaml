# @package _global_
# Fyffe's 33 cases. Each method has its published limits, so their efforts differ.
name: fyffe
sweep:
  grid:
    problem: fyffe
    problem.budget.weight: range(159,192)
    method: dp,ga,tabu,mwo2
    seed: range(10)
