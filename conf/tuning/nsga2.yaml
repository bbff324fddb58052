# At the 50,100 evaluations of its defaults, a small problem leaves nothing to tune.
defaults: [default, _self_]
factors:
  population: {low: 10, high: 200, log: true}
  crossover_rate: {low: 0.3, high: 1}
  mutation_rate: {low: 0.005, high: 0.15, log: true}
rounds: 2
evaluations: 5000
unlimited: [generations]
