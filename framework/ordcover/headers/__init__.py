"""Which column of a table or data frame holds which field."""
