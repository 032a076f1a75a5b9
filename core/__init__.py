"""The problem and its solution."""
