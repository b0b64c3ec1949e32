"""People's tables: their headers, units and rows."""
