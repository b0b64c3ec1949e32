"""Goals other than the least cost. Each asks the engine about variants of the order."""
