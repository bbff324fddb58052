# Taboada and Coit's three subsystems: reliability against cost and weight.
defaults: [/parameters/problem@_here_, _self_]
name: taboada
parts: builtin:taboada.csv
max_units: 7
front: [cost, weight]
