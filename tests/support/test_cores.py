import threading
import time

import pytest

from submax.oracle.monitor import Monitor, Stopped
from submax.oracle.threads import run_all
from submax.support import cores
from submax.support.ticks import Abandoned


def test_parts_come_back_in_order_and_one_job_stays_on_its_thread():
    assert cores.spread(lambda part: part * part, range(200)) == [part * part for part in range(200)]
    with cores.using(1):
        assert set(cores.spread(lambda _: threading.get_ident(), range(50))) == {threading.get_ident()}


@pytest.mark.parametrize("failing", [0, 1, 49])
def test_an_error_on_any_thread_reaches_the_caller(failing):
    with pytest.raises(ZeroDivisionError):
        cores.spread(lambda part: 1 / (part - failing), range(50))


def test_a_tick_can_stop_the_work():
    def tick():
        raise TimeoutError

    done = []
    with cores.using(1, tick), pytest.raises(TimeoutError):
        cores.spread(done.append, range(50))
    assert done == [0]


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(cores, "core_count", lambda: 2)


def until_stopped():
    for _ in range(3000):
        cores.tick()
        time.sleep(0.01)
    pytest.fail("the work was never stopped")


def test_outside_a_run_a_tick_does_nothing():
    with cores.using(1, lambda: 1 / 0), pytest.raises(ZeroDivisionError):
        cores.tick()
    assert cores.spread(lambda _: cores.tick(), range(4), name="waiting") == [None] * 4


@pytest.mark.parametrize("run", [cores.spread, lambda work, parts: run_all([lambda: work(0)] * 2, 2)])
def test_a_stop_reaches_nested_parts_on_every_thread(two_cores, run):
    monitor, stopped = Monitor(0, [], None, None), []
    both = threading.Barrier(2, lambda: setattr(monitor, "stop_reason", "time limit"), timeout=30)
    ended = threading.Barrier(2, timeout=30)

    def inner(_):
        both.wait()
        try:
            until_stopped()
        except Exception:
            stopped.append(threading.get_ident())
            ended.wait()
            raise

    with cores.using(2, monitor.tick), pytest.raises(Stopped, match="time limit"):
        run(lambda _: cores.spread(inner, range(5)), range(2))
    assert len(set(stopped)) == len(stopped) == 2


@pytest.mark.parametrize("in_caller", [True, False])
def test_ctrl_c_on_one_thread_stops_the_other_even_outside_a_run(two_cores, in_caller):
    both, caller, ends = threading.Barrier(2, timeout=30), threading.get_ident(), []

    def work(_):
        both.wait()
        if (threading.get_ident() == caller) == in_caller:
            raise KeyboardInterrupt
        try:
            until_stopped()
        except BaseException as end:
            ends.append(type(end))
            raise

    with pytest.raises(KeyboardInterrupt):
        cores.spread(work, range(9))
    assert ends == [Abandoned]


def test_progress_has_the_outermost_name_and_its_share(monkeypatch):
    monkeypatch.setattr("submax.oracle.monitor.REPORT_SECONDS", 0)
    seen = []
    with cores.using(1, Monitor(0, [], None, seen.append).tick):
        cores.spread(lambda _: cores.spread(abs, range(3), name="inner"), range(4), name="comparing rows")
        cores.tick()
    shown = list(dict.fromkeys((each.stage, each.share) for each in seen))
    assert shown == [*(("comparing rows", done / 4) for done in range(5)), ("solving", None)]
