# Fyffe, Hines and Lee (1968). The 33 benchmark cases have weights 159 to 191.
defaults: [/parameters/problem@_here_, _self_]
name: fyffe
parts: builtin:fyffe.csv
budget: {cost: 130, weight: 191}
