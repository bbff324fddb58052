# A multi-state series of five subsystems against a demand curve: the least cost for a target.
# After Levitin, Lisnianski and others. The usual targets are 0.975, 0.98 and 0.99.
# The table is recalled, not copied from the papers; its optima equal the recalled published values.
defaults: [/parameters/problem@_here_, _self_]
name: levitin_5
parts: builtin:levitin_5.csv
measure: availability
demand: "100:4203,80:788,50:1228,20:2536"
max_units: 10
minimize: cost
target: 0.99
