"""The commands. Each is thin, and imports its libraries only when it runs."""
