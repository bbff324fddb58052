# Shahriari's four factors and ranges. As in the paper, the runs' effort is not equal.
defaults: [default, _self_]
factors:
  population: {low: 50, high: 100}
  crossover_rate: {low: 0.4, high: 0.7}
  mutation_rate: {low: 0.1, high: 0.3}
  iterations: {low: 100, high: 200}
replicates: 20
