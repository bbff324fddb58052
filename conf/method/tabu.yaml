# Parameters and their defaults: python run.py method=tabu --cfg job
defaults: [/parameters/tabu@_here_, _self_]
_target_: rap_exp.methods.heuristics.tabu.Tabu
