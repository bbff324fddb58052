# A multi-state series of four subsystems against a demand curve: the least cost for a target.
# After Levitin, Lisnianski and others. The usual targets are 0.9, 0.96 and 0.99.
# The table is recalled, not copied from the papers; its optima equal the recalled published values.
defaults: [/parameters/problem@_here_, _self_]
name: levitin_4
parts: builtin:levitin_4.csv
measure: availability
demand: "100:20,80:30,40:50"
max_units: 10
minimize: cost
target: 0.99
