"""How a kernel comes by its machine code. Nothing here imports numba."""
