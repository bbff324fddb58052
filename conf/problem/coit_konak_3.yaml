# Coit and Konak (2006), example 3: cost against weight, at even reliability.
defaults: [/parameters/problem@_here_, _self_]
name: coit_konak_3
parts: builtin:coit_konak_3.csv
budget: {cost: 250, weight: 250}
