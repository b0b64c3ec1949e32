"""Many orders at once: in turn, on any executor, on processes, or on a Dask cluster."""

from ordcover.batch.dispatch import solve_many

__all__ = ["solve_many"]
