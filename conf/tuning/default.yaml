factors: {}  # name: {low: 1, high: 9, log: false} or {choices: [a, b]}; null drops one
runs: null  # the most runs before the confirmation; it replaces design and replicates
screen_above: 5  # with more factors than this, a first round picks the strongest
seed: 0  # another gives an independent tuning
design: ccd  # central composite, face-centred; or box_behnken
replicates: 5  # seeds, the same at every point
rounds: 1  # each further round halves the ranges around the best point
evaluations: null  # an equal budget for every run; without one, more effort always wins
unlimited: []  # the method's own limits, which an equal budget replaces
held_out: 0.33  # the share of the instances kept for the confirmation
confirmation_seeds: 20
log_response: true  # fit the logarithm of the mean gap
