# Parameters and their defaults: python run.py method=mwo1 --cfg job
defaults: [/parameters/mwo1@_here_, _self_]
_target_: rap_exp.methods.heuristics.mwo1.Mwo1
