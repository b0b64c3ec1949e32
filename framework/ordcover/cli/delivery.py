"""Where the results of `solve` go as they arrive: standard output, and the files of -o."""

import json
import re
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import TextIO

from ordcover.batch.job import UNFINISHED
from ordcover.cli.failures import BAD_INPUT, complain, exit_status
from ordcover.cli.terminal import say
from ordcover.errors import OrdcoverError
from ordcover.files.writing import write_results
from ordcover.plan import Plan, Result
from ordcover.report.results import NoPlan
from ordcover.report.wording import harmless

_FREE_SECONDS = 2
_WRITING_SHARE = 0.2
"""Each arrival rewrites the files, for the free seconds and then for this share of the time."""


@contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    """Let a plan get out before a Ctrl-C takes effect. A second one does not wait."""
    presses = []

    def note(number: int, _: object) -> None:
        presses.append(number)
        if len(presses) > 1:
            raise KeyboardInterrupt

    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if presses:
        raise KeyboardInterrupt


def _in_ascii(line: str) -> str:
    """JSON that stays valid whatever the encoding of standard output."""
    return re.sub(r"[^\x00-\x7e]+", lambda letters: json.dumps(letters[0])[1:-1], line)


class Delivery:
    """Takes the outcome of each named order, in any sequence. `status` is the worst so far."""

    def __init__(
        self, names: Sequence[str | None], stdout: TextIO, as_json: bool, outputs: Sequence[str]
    ) -> None:
        self.status = 0
        self._as_json = as_json
        self._outputs = outputs
        self._stdout = stdout
        self._several = len(names) > 1
        self.results: list[Result] = [NoPlan(name, "unknown", UNFINISHED) for name in names]
        self._awaited = set(range(len(names)))
        self._bad_orders = 0
        self._start = time.monotonic()
        self._writing_seconds = 0.0

    @_deferring_ctrl_c()
    def add(self, index: int, outcome: Plan | Exception) -> None:
        """Print an order's outcome, and bring the files up to date."""
        if isinstance(outcome, Plan):
            self.results[index] = outcome
        else:
            self.results[index] = NoPlan.of(self.results[index].name, outcome)
            self._bad_orders += exit_status(outcome) == BAD_INPUT
            self._fail(outcome, self.results[index].name if self._several else None)
        self._awaited.remove(index)
        self._print(self.results[index])
        allowance = _FREE_SECONDS + _WRITING_SHARE * (time.monotonic() - self._start)
        if self._awaited and not self._only_bad_orders and self._writing_seconds < allowance:
            self._write(last=False)

    @_deferring_ctrl_c()
    def finish(self) -> None:
        """Write the files for the last time, and sum up several orders."""
        for index in sorted(self._awaited):
            self._print(self.results[index])
        if not self._only_bad_orders:
            if self._several and not self._as_json:
                self._print_overview()
            self._write(last=True)

    @property
    def _only_bad_orders(self) -> bool:
        """Then there is nothing to tell but the errors, and an older file is worth more."""
        return 0 < self._bad_orders == len(self.results) - len(self._awaited)

    def _print(self, result: Result) -> None:
        try:
            if self._as_json:
                if self._several or not self._only_bad_orders:
                    self._say(_in_ascii(result.to_json()))
            elif isinstance(result, Plan):
                from ordcover.report.layout import lay_out
                from ordcover.report.text import layout_text

                self._say(layout_text(lay_out(result, result._instance)) + "\n" * self._several)
        except OrdcoverError as error:
            self._fail(error)

    def _print_overview(self) -> None:
        from ordcover.plan import lay_out_all
        from ordcover.report.text import overview_text

        try:
            self._say(overview_text(lay_out_all(self.results)))
        except OrdcoverError as error:
            self._fail(error)

    def _say(self, text: str) -> None:
        with redirect_stdout(self._stdout):
            say(text)

    def _write(self, last: bool) -> None:
        """A file that fails early, perhaps because it is open elsewhere, may still succeed."""
        start = time.monotonic()
        for path in self._outputs:
            try:
                write_results(self.results, path)
            except OrdcoverError as error:
                if last:
                    self._fail(error)
            else:
                if last:
                    say(f"Wrote {path}", err=True)
        self._writing_seconds += time.monotonic() - start

    def _fail(self, error: Exception, order: str | None = None) -> None:
        complain(error, order and harmless(order))
        self.status = max(self.status, exit_status(error))
