# Shahriari (2015): repairable subsystems with repairmen. The repair rate is our assumption.
defaults: [/parameters/problem@_here_, _self_]
name: shahriari
parts: builtin:shahriari.csv
budget: {cost: 500, weight: 220}
max_units: 6
mission_time: 100
repair_rate: 1.0
