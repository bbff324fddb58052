defaults: [default, _self_]
factors:
  most_tenure: {low: 0.3, high: 4, log: true}
  threshold: {low: 0.5, high: 12, log: true}
  jumps: {low: 0, high: 16}
evaluations: 1000000
unlimited: [iterations]
