# A pharmaceutical plant of ten stages, whose unit reliabilities are chosen too; see docs/reference/continuous.md.
# One of the literature's standard set, read second-hand.
defaults: [/parameters/problem@_here_, _self_]
name: rrap_pharma
parts: builtin:rrap_pharma.csv
budget: {cost: 553, volume: 289, weight: 483}
max_units: 10
mission_time: 1000
