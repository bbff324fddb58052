# Parameters and their defaults: python run.py method=max_min --cfg job
defaults: [/parameters/max_min@_here_, _self_]
_target_: rap_exp.methods.heuristics.max_min.MaxMin
