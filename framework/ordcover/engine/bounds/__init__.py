"""Lower bounds that need no column generation."""
