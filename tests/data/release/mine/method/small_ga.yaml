_target_: rap_exp.methods.ga.Ga
population: 12
generations: 30
