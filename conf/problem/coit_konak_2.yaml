# Coit and Konak (2006), example 2: cost, weight and reliability rise together.
defaults: [/parameters/problem@_here_, _self_]
name: coit_konak_2
parts: builtin:coit_konak_2.csv
budget: {cost: 250, weight: 250}
