# Parameters and their defaults: python run.py method=pymoo --cfg job
defaults: [/parameters/pymoo@_here_, _self_]
_target_: rap_exp.methods.external.pymoo.Pymoo
