# @package _global_
# Bricker (2002): the last stage of the dynamic program, and the integer program.
name: bricker
sweep:
  grid:
    problem: bricker
    problem.budget.weight: range(7,13)
    method: dp,ip
