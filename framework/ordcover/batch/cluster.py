"""A Dask cluster for `--scheduler`. Dask itself moves the orders of a lost worker to another."""

import logging
import warnings
from concurrent.futures import Future
from contextlib import suppress

from ordcover.batch.job import Answer, Job, interrupt
from ordcover.errors import InputError

LOGGERS = ("distributed", "distributed.client")
_CONNECT_SECONDS = 10
_FAREWELL_SECONDS = 0.5


class Cluster:
    """A connection to the scheduler at `address`. The cluster itself outlives `close`."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install the extra ordcover[dask]") from None
        # Dask logs tracebacks about failures that the orders' results already tell of.
        for name in LOGGERS:
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)

    @property
    def has_workers(self) -> bool:
        return bool(self._client.nthreads())

    def submit(self, job: Job) -> Future[Answer]:
        with warnings.catch_warnings():
            # Dask advises loading large inputs on the workers, but they need not see our files.
            warnings.filterwarnings("ignore", "Sending large graph")
            future: Future[Answer] = self._executor.submit(job.run)
        return future

    def interrupt(self, batch: str) -> None:
        with suppress(OSError, RuntimeError):
            self._client.run(
                interrupt, batch, on_error="ignore", callback_timeout=_FAREWELL_SECONDS
            )

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_FAREWELL_SECONDS)
