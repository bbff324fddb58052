# Fyffe's parts in k-out-of-n subsystems, some active and some in cold standby. After Coit and Liu.
# The failure rates are derived; k and the strategies are recalled, not copied from the paper.
defaults: [/parameters/problem@_here_, _self_]
name: coit_liu
parts: builtin:coit_liu.csv
budget: {cost: 130, weight: 170}
max_units: 6
mixing: false
mission_time: 100
