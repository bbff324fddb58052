# Parameters and their defaults: python run.py method=trellis --cfg job
defaults: [/parameters/trellis@_here_, _self_]
_target_: rap_exp.methods.heuristics.trellis.Trellis
