# @package _global_
# The headline sweep, `make run`: Fyffe's 33 cases.
name: fyffe
sweep:
  grid:
    problem: fyffe
    problem.budget.weight: range(159,192)
    method: dp,ga,tabu,mwo2
    seed: range(10)
