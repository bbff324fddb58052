# Parameters and their defaults: python run.py method=greedy --cfg job
defaults: [/parameters/greedy@_here_, _self_]
_target_: rap_exp.methods.heuristics.greedy.Greedy
