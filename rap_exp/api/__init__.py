"""What users ask of a problem. These use methods; no method uses them."""
