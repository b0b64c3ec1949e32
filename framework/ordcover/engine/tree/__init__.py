"""Branch and price: nodes, branching rules, cuts and the costs that a plan can have."""
