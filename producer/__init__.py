"""Everything that submits jobs or shows their results."""
