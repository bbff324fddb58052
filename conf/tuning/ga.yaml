# The threshold and its decay matter only together, so neither is worth tuning alone.
defaults: [default, _self_]
factors:
  population: {low: 10, high: 80, log: true}
  mutants: {low: 5, high: 60, log: true}
  mutation_rate: {low: 0.008, high: 0.06, log: true}
  threshold: {low: 5, high: 80, log: true}
  threshold_decay: {low: 0.002, high: 0.05, log: true}
rounds: 2
evaluations: 60040  # what the defaults spend
unlimited: [generations]
