# Parameters and their defaults: python run.py method=matrix_ga --cfg job
defaults: [/parameters/matrix_ga@_here_, _self_]
_target_: rap_exp.methods.heuristics.matrix_ga.MatrixGa
