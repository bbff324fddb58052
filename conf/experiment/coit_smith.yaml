# @package _global_
# Coit and Smith (1996): risk profiles, and their second objective, a life percentile.
name: coit_smith
sweep:
  grid:
    method: dp,ga
    seed: range(10)
  cases:
    - problem: coit_smith_risk
      problem.alpha: 0.5,0.1,0.01,0.001
    - problem: fyffe
      problem.budget.weight: range(159,192)
      problem.alpha: 0.1,0.01,0.001
      problem.variance_fraction: 0.05  # our assumption: the paper prints no variances for these
    - problem: shahriari  # its failure rates, without repair
      problem.repair_rate: 0
      problem.budget.cost: 130
      problem.budget.weight: 170
      problem.alpha: 0.5,0.1,0.01
