"""What the metaheuristics share: any model as flat arrays, and the steps that read them."""
