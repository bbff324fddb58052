# Parameters and their defaults: python run.py method=nsga2 --cfg job
defaults: [/parameters/nsga2@_here_, _self_]
_target_: rap_exp.methods.heuristics.nsga2.Nsga2
