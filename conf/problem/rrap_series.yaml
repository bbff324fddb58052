# A series of five, whose unit reliabilities are chosen too; see docs/reference/continuous.md.
# One of the literature's standard set, read second-hand.
defaults: [/parameters/problem@_here_, _self_]
name: rrap_series
parts: builtin:rrap_series.csv
budget: {cost: 175, volume: 110, weight: 200}
max_units: 10
mission_time: 1000
