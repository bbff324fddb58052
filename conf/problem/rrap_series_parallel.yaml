# A series-parallel system of five, whose unit reliabilities are chosen too; see docs/reference/continuous.md.
# One of the literature's standard set, read second-hand.
defaults: [/parameters/problem@_here_, _self_]
name: rrap_series_parallel
parts: builtin:rrap_series_parallel.csv
budget: {cost: 175, volume: 180, weight: 100}
max_units: 10
mission_time: 1000
structure: "1 & 2 | (3 | 4) & 5"
