# Our own instance of what an abstract of Shahriari's describes. It reproduces no published result.
defaults: [/parameters/problem@_here_, _self_]
name: load_sharing
parts: builtin:shahriari.csv
budget: {weight: 220}
max_units: 6
mixing: false
mission_time: 100
load_exponent: 0.5
interconnection: 0.25
front: cost
