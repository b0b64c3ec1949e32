"""The compiler's process: variants in, object code out."""

import gc
import os
import pickle
import sys
import threading
from pkgutil import resolve_name
from queue import SimpleQueue

from ordcover.engine.native.loader import load
from ordcover.engine.native.variant import Variant


def serve() -> None:
    """Until the parent closes our input, which its death does too."""
    orders: SimpleQueue[tuple[Variant, str]] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    from ordcover.engine.compiler.shortcuts import take_shortcuts

    take_shortcuts()
    _send("ready")
    while True:
        variant, file_name = orders.get()
        code = answer(variant)
        if isinstance(code, bytes):
            load(code)  # LLVM aborts on code that it cannot link: better here than in the parent.
            if variant.file_name != file_name:
                code = "its source has changed since it was imported"
        _send(code)
        gc.collect(0)


def answer(variant: Variant) -> bytes | str:
    """The object code, or else what went wrong."""
    try:
        from ordcover.engine.compiler.translation import object_code

        return object_code(resolve_name(variant.kernel), variant.signature)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _send(message: bytes | str) -> None:
    sys.stdout.buffer.write(b"\nanswer\n" + pickle.dumps(message))
    sys.stdout.buffer.flush()


def _listen(orders: SimpleQueue[tuple[Variant, str]]) -> None:
    try:
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
