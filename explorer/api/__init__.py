"""The public functions: they check what a program gives them, and hand it to an analysis."""
