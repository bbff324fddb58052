# Parameters and their defaults: python run.py method=tabu_published --cfg job
defaults: [/parameters/tabu_published@_here_, _self_]
_target_: rap_exp.methods.heuristics.tabu_published.TabuPublished
