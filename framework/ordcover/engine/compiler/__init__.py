"""From a kernel to object code that runs without numba. It has a process of its own."""
