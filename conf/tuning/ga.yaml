defaults: [default, _self_]
factors:
  population: {low: 20, high: 200, log: true}
  mutants: {low: 2, high: 40, log: true}
  mutation_rate: {low: 0.004, high: 0.08, log: true}
  threshold: {low: 5, high: 500, log: true}
evaluations: 60040  # what the defaults spend
unlimited: [generations]
