# Fyffe's parts with Erlang lives: active or cold standby, chosen by subsystem.
defaults: [/parameters/problem@_here_, _self_]
name: coit_erlang
parts: builtin:coit_erlang.csv
budget: {cost: 130, weight: 170}
max_units: 6
mixing: false
mission_time: 100
redundancy: choose
switch_reliability: 0.99
