"""The researcher's commands: sweeps, tuning, reports and dashboards."""
