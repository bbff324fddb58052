"""What people look at: designs in words, tables, figures, the report and the dashboard."""
