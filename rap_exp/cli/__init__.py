"""The command-line interface. Each command is thin, and imports its libraries only when run."""
