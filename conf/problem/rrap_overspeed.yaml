# A gas turbine's overspeed protection, whose unit reliabilities are chosen too; see docs/reference/continuous.md.
# One of the literature's standard set, read second-hand.
defaults: [/parameters/problem@_here_, _self_]
name: rrap_overspeed
parts: builtin:rrap_overspeed.csv
budget: {cost: 400, volume: 250, weight: 500}
max_units: 10
mission_time: 1000
