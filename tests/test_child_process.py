import math
import os
import threading
import time

import pytest

from anchorplan.child_process import ChildProcess
from anchorplan.errors import Cancelled


@pytest.fixture
def child():
    process = ChildProcess(GREETING="grüß")
    yield process
    process.stop()


def test_results_and_errors_come_back_whatever_the_child_prints(child):
    assert child.call(os.getpid) != os.getpid()
    assert child.call(print, "noise") is None
    assert child.call(bytes, b"\r\n\x1a\n") == b"\r\n\x1a\n"
    with pytest.raises(ValueError, match=r"math domain|nonnegative"):
        child.call(math.sqrt, -1)
    assert child.call(os.getenv, "GREETING") == "grüß"


def test_after_a_crash_or_a_stop_the_next_call_works(child):
    with pytest.raises(ChildProcessError):
        child.call(os._exit, 1)
    assert child.call(abs, -1) == 1
    threading.Timer(0.1, child.stop).start()
    with pytest.raises(Cancelled):
        child.call(time.sleep, 600)
    assert child.call(abs, -2) == 2
