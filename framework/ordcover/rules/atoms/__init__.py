"""What formulas are made of. Each atom states its own value, trend, order and linear bounds."""
