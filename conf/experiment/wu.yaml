# @package _global_
# Wu, Wang, Sampath and Kott: the allocation at four budgets, over time.
name: wu
sweep:
  grid:
    problem: wu_retrofit
    problem.budget.cost: 10,500,1000,1500
    problem.mission_time: 0.1,1,2,3,4,5,5.025,6,7,8,9,10
    method: dp,trellis
