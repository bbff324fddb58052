_target_: sampling.Sampling
