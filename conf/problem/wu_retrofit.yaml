# Wu, Wang, Sampath and Kott's retrofit. Time is in millions of hours.
defaults: [/parameters/problem@_here_, _self_]
name: wu_retrofit
parts: builtin:wu_retrofit.yaml
budget: {cost: 500}
mission_time: 5.025
