# Bricker's (2002) four-stage example.
defaults: [/parameters/problem@_here_, _self_]
name: bricker
parts: builtin:bricker.csv
budget: {weight: 12}
max_units: 3
