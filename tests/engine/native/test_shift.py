"""The thread that has kernels compiled."""

import _thread
import threading
import time

import pytest

from ordcover.engine.native.shift import Shift


def test_ctrl_c_on_getting_its_lock_leaves_it_free():
    shift, is_held = Shift(shares=False), threading.Event()

    def hold():
        with shift._lock:
            is_held.set()
            time.sleep(0.1)
            _thread.interrupt_main()

    threading.Thread(target=hold).start()
    with pytest.raises(KeyboardInterrupt):
        is_held.wait()
        shift.wait()
    other = threading.Thread(target=shift.stop, daemon=True)
    other.start()
    other.join(10)
    assert not other.is_alive()
