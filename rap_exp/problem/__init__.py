"""What a problem is: parts, budgets and options, and the files and configs that define them."""
