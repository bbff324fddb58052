# A series of up to 50 subsystems with four budgets, three of them nonlinear. After Prasad and Kuo.
# The table is recalled, not copied from the papers; its optima equal the recalled published values.
defaults: [/parameters/problem@_here_, _self_]
name: prasad_kuo
parts: builtin:prasad_kuo.csv
max_units: 10
growth: {alpha: n^2, beta: exp(n/2), delta: sqrt(n)}
subsystems: 50  # the first so many rows of the table
sizes:
  - {subsystems: 36, budget: {alpha: 391, beta: 257, gamma: 738, delta: 1454}}
  - {subsystems: 38, budget: {alpha: 416, beta: 278, gamma: 778, delta: 1532}}
  - {subsystems: 40, budget: {alpha: 435, beta: 289, gamma: 823, delta: 1621}}
  - {subsystems: 42, budget: {alpha: 458, beta: 306, gamma: 870, delta: 1712}}
  - {subsystems: 50, budget: {alpha: 543, beta: 352, gamma: 1040, delta: 2048}}
