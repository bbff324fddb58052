# Fyffe's parts with Erlang lives: each subsystem chooses its active units and its cold spares.
# After Ardakan and Hamadani, with the switch counted once. The table is that of coit_erlang.
# It is derived, and the published optimum is recalled: neither is copied from their paper.
defaults: [/parameters/problem@_here_, _self_]
name: coit_mixed
parts: builtin:coit_erlang.csv
budget: {cost: 130, weight: 170}
max_units: 6
mixing: false
mission_time: 100
redundancy: mixed
switch_reliability: 0.99
switch: once
