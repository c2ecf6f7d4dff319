import sys
import time

import pytest

from gadgetry.reductions.verify.alarm import Overdue, alarm


def test_a_ring_that_a_destructor_swallows_is_silent_and_comes_again(monkeypatch):
    class Slow:
        def __del__(self):
            set_alarm(0.01)
            time.sleep(60)

    complaints = []
    monkeypatch.setattr(sys, "unraisablehook", complaints.append)
    with pytest.raises(Overdue), alarm() as set_alarm:
        Slow()
        time.sleep(60)
    assert complaints == []
