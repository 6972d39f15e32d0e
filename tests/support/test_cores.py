import threading

import pytest

from submax.support import cores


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
