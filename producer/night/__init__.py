"""A night's planning: one job for each depot, and a folder of results."""
