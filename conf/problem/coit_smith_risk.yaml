# Coit and Smith (1996): a lower bound on reliability when the parts' are uncertain.
defaults: [/parameters/problem@_here_, _self_]
name: coit_smith_risk
parts: builtin:coit_smith_risk.csv
budget: {cost: 30, weight: 53}
alpha: 0.1
