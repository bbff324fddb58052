# Coit and Konak (2006), example 4: a cheap and a dear group, each with that trade-off.
defaults: [/parameters/problem@_here_, _self_]
name: coit_konak_4
parts: builtin:coit_konak_4.csv
budget: {cost: 250, weight: 250}
