"""Speed, memory and quality, each measured beside a reference in the same run."""
