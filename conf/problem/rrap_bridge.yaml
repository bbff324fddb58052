# A bridge of five, whose unit reliabilities are chosen too; see docs/reference/continuous.md.
# One of the literature's standard set, read second-hand.
defaults: [/parameters/problem@_here_, _self_]
name: rrap_bridge
parts: builtin:rrap_bridge.csv
budget: {cost: 175, volume: 110, weight: 200}
max_units: 10
mission_time: 1000
structure: "1 & 2 | 3 & 4 | 1 & 4 & 5 | 2 & 3 & 5"
