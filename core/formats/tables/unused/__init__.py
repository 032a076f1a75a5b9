"""The columns that no header claims: which are read after all, and which are asked about."""
