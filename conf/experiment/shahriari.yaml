# @package _global_
# Shahriari (2015): the best of 20 runs, on simulated menus as in the paper and on exact ones.
name: shahriari
sweep:
  grid:
    problem: shahriari
    seed: range(20)
  cases:
    - method: dp,matrix_ga,ga,tabu
    - method: matrix_ga
      problem.evaluator: simulation
