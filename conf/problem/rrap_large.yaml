# A series of twenty, whose unit reliabilities are chosen too; see docs/reference/continuous.md.
# One of the literature's standard set, read second-hand.
defaults: [/parameters/problem@_here_, _self_]
name: rrap_large
parts: builtin:rrap_large.csv
budget: {cost: 700, volume: 600, weight: 900}
max_units: 10
mission_time: 1000
