"""Methods whose algorithms come from other libraries."""
