"""What is asked: parts, budgets and designs, and where they come from."""
