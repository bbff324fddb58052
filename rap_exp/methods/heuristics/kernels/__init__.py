"""What the metaheuristics share: a model as flat arrays, and compiled steps that read them."""
