# @package _global_
# Coit and Konak (2006), Tables I and II: 33 cases of Fyffe's problem and 108 of their own three.
name: coit_konak
sweep:
  grid:
    seed: range(10)
  cases:
    - problem: fyffe
      problem.budget.weight: range(159,192)
      method: dp,mwo1,mwo2,max_min,ga,tabu_published
    - problem: coit_konak_2,coit_konak_3,coit_konak_4
      problem.budget.cost: range(100,251,30)
      problem.budget.weight: range(100,251,30)
      method: dp,mwo2,tabu_published
  methods:  # the slow integer programs give their best design so far after this many seconds
    mwo2: {time_limit: 20}
    max_min: {time_limit: 20}
