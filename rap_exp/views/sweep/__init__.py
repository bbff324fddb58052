"""What a researcher sees: a sweep's finding, figures, tables and report."""
