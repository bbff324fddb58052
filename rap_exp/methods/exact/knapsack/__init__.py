"""The multiple-choice knapsack that every model reduces to, and its exact solver."""
