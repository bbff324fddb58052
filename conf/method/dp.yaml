# Parameters and their defaults: python run.py method=dp --cfg job
defaults: [/parameters/dp@_here_, _self_]
_target_: rap_exp.methods.exact.dp.Dp
