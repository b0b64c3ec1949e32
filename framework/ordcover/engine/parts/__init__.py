"""Steps that solve a smaller problem, and carry its result back."""
