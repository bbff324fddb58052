# Parameters and their defaults: python run.py method=mwo2 --cfg job
defaults: [/parameters/mwo2@_here_, _self_]
_target_: rap_exp.methods.heuristics.mwo2.Mwo2
