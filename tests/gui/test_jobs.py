import threading

import pytest
from PySide6.QtCore import QObject

from explorer.gui.jobs import Job
from explorer.models.errors import InputError


@pytest.fixture
def job(qtbot):
    parent = QObject()
    job = Job(parent)
    job.results, job.messages = [], []
    job.result.connect(job.results.append)
    job.failed.connect(job.messages.append)
    job.finish = lambda: qtbot.waitUntil(lambda: not job.busy, timeout=60_000)
    yield job
    job.close()


def held():
    """Returns work that says when it has begun, and then waits to be let go."""
    begun, free = threading.Event(), threading.Event()

    def work():
        begun.set()
        free.wait()
        return "held"

    return work, begun, free


def test_work_runs_off_the_windows_thread(job):
    job.request(threading.current_thread)
    job.finish()
    assert job.results[0] is not threading.main_thread()


def test_only_the_newest_waiting_request_runs(job):
    (work, begun, free), ran = held(), []
    job.request(work)
    begun.wait()
    for number in range(5):
        job.request(lambda number=number: ran.append(number) or number)
    free.set()
    job.finish()
    assert ran == [4] and job.results[-1] == 4


def test_a_result_is_shown_though_a_newer_request_waits(job, qtbot):
    (first, begun, free), (second, _, free_second) = held(), held()
    job.request(first)
    begun.wait()
    job.request(second)
    free.set()
    qtbot.waitUntil(lambda: job.results == ["held"])
    assert job.busy
    free_second.set()


def test_a_cancelled_stream_stops_at_its_next_result_and_shows_nothing(job):
    (work, begun, free), produced = held(), []

    def stream():
        while True:
            produced.append(work())
            yield produced

    job.request(stream)
    begun.wait()
    job.cancel()
    free.set()
    job.finish()
    assert produced == ["held"] and not job.results


@pytest.mark.parametrize("error", [InputError("Too large."), ZeroDivisionError("Too large.")])
def test_a_failure_becomes_a_message_and_the_job_goes_on(job, error):
    def fail():
        raise error

    job.request(fail)
    job.finish()
    job.request(lambda: 1)
    job.finish()
    assert "Too large." in job.messages[0] and job.results == [1]


def test_a_job_that_is_closed_at_work_is_no_longer_busy(job):
    work, begun, free = held()
    job.request(work)
    begun.wait()
    job.close()
    free.set()
    assert not job.busy
