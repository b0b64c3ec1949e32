"""A thread that has the wanted variants compiled, the most urgent first, and caches each."""

import atexit
import logging
import threading
import time

from ordcover.engine.native import cache
from ordcover.engine.native.child import Child, StandIn, start_compiler
from ordcover.engine.native.variant import Variant

_LEDGER = "wasted-seconds"
_POLL_SECONDS = 0.1


class Shift:
    """Works from the first `add` until `stop`."""

    def __init__(self, shares: bool) -> None:
        self._shares = shares
        """True leaves a variant to another process that is compiling it."""
        self._wanted: list[Variant] = []
        self._lock = threading.RLock()
        """Taken directly: Ctrl-C on entering a Condition can leave it held for ever."""
        self._changed = threading.Condition(self._lock)
        self._compiler: Child | StandIn | None = None
        self._busy_since: float | None = None
        self._stopped = False
        self._thread = threading.Thread(target=self._work, name="ordcover compiler", daemon=True)

    @property
    def pending(self) -> list[Variant]:
        waiting = (variant for variant in self._wanted if variant.is_pending)
        return sorted(waiting, key=lambda variant: -variant.urgency)

    @staticmethod
    def wasted_seconds() -> float:
        """How much compiling any process has cut off, since one last had all that it wanted."""
        return float(cache.read(_LEDGER) or 0)

    def add(self, variant: Variant) -> None:
        with self._lock:
            if variant not in self._wanted:
                self._wanted.append(variant)
                self._changed.notify_all()
            if self._thread.ident is None:
                self._thread.start()

    def wait(self) -> None:
        """For a moment, or until a variant is done."""
        with self._lock:
            if self.pending:
                self._changed.wait(_POLL_SECONDS)

    def stop(self) -> None:
        """When this returns, the compiler's process is gone."""
        with self._lock:
            self._stopped, since = True, self._busy_since
            self._changed.notify_all()
            ends_now = self._compiler is None or self._compiler.kill()
        if not ends_now:
            # To leave Python while a thread is in LLVM may crash.
            atexit.register(self._thread.join)
        elif self._thread.ident is not None:
            self._thread.join()
            if since is not None:
                wasted = self.wasted_seconds() + time.perf_counter() - since
                cache.write(_LEDGER, b"%f" % wasted)
            elif not self.pending and self.wasted_seconds():
                cache.write(_LEDGER, b"0")

    def _work(self) -> None:
        try:
            while not self._stopped:
                if not any(map(self._provide, self.pending)):
                    with self._lock:
                        self._changed.wait(0 if self._stopped else _POLL_SECONDS)
        except Exception as error:
            for variant in self.pending:
                self._give_up(variant, repr(error))
        finally:
            self._dismiss()

    def _provide(self, variant: Variant) -> bool:
        """False if it is left to another process."""
        with cache.claim(variant.file_name) as is_ours:
            if not variant.load():
                if self._shares and not is_ours:
                    return False
                self._compile(variant)
        with self._lock:
            self._changed.notify_all()
        return True

    def _compile(self, variant: Variant) -> None:
        with self._lock:
            if self._stopped:
                return
            self._busy_since = self._busy_since or time.perf_counter()
            is_new = self._compiler is None
            compiler = self._compiler = self._compiler or start_compiler()
        if is_new:
            compiler.wait_until_ready()
            return  # Another variant may be more urgent by now.
        answer = compiler.compile(variant)
        self._busy_since = None
        if isinstance(answer, bytes):
            variant.load(answer)
            cache.write(variant.file_name, answer)
        elif not self._stopped:
            self._dismiss()
            self._give_up(variant, answer)

    def _give_up(self, variant: Variant, reason: str) -> None:
        variant.failure = reason
        if self._shares:
            message = "ordcover will be slow: %s did not compile: %s"
            logging.getLogger("ordcover").warning(message, variant.kernel, reason)

    def _dismiss(self) -> None:
        with self._lock:
            compiler, self._compiler = self._compiler, None
        if compiler is not None:
            compiler.close()
