"""One question about a system in each file."""
