# A seeded problem of any size. Each budget is `allowance` x `subsystems` unless it is given.
defaults: [/parameters/problem@_here_, /parameters/recipe@_here_, _self_]
name: generated
family: rising  # or tradeoff, grouped
# structure: nested, bridge, ladder or grid
