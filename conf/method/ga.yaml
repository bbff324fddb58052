# Parameters and their defaults: python run.py method=ga --cfg job
defaults: [/parameters/ga@_here_, _self_]
_target_: rap_exp.methods.heuristics.ga.Ga
