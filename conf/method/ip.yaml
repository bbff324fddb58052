# Parameters and their defaults: python run.py method=ip --cfg job
defaults: [/parameters/ip@_here_, _self_]
_target_: rap_exp.methods.exact.ip.Ip
