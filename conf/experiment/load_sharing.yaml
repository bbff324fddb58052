# @package _global_
# Reliability against cost, on an instance of our own that is made from an abstract of Shahriari's.
#   rap-exp run -m experiment=load_sharing    NSGA-II beside the exact front
#   rap-exp tune experiment=load_sharing      and tuned by response surface, in the same folder
#   rap-exp report runs/load_sharing
name: load_sharing
effort: {evaluations: 5000}
sweep:
  grid:
    problem: load_sharing
    method: dp,nsga2
    seed: range(20)
