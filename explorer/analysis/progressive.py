"""Runs long analyses in short time slices on all cores, with a snapshot of the result after each.

An analysis cuts its orbits into blocks, whatever the number of cores, and takes their results in order.
So nothing but the moments at which snapshots are taken depends on the machine.
"""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Any, Generic, Protocol, TypeAlias, TypeVar


class _Partial(Protocol):
    @property
    def progress(self) -> float: ...


R = TypeVar("R")
P = TypeVar("P", bound=_Partial)

# Work on a block of orbits. It yields the time that they have reached, and returns its result.
Task: TypeAlias = Generator[float, None, R]

_SLICE = 0.02  # seconds
# Between two snapshots, work goes on for at least this many times as long as the last took.
_WORK_TO_SNAPSHOT_RATIO = 16


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class _Block(Generic[R]):
    orbits: int
    task: Task[R]
    reached: float = 0.0
    finished: bool = False
    result: Any = None


def run_in_slices(
    tasks: Iterable[tuple[int, Task[R]]], take: Callable[[R], object], orbits: int, until: float
) -> Iterator[float]:
    """Run tasks, each given with its number of orbits, and hand their results in order to `take`.

    Yields the share done after each slice, which is 1 only at the end. No task runs between slices, so
    the caller cancels by ceasing to iterate.
    """
    waiting, lock = iter(tasks), threading.Lock()
    begun: deque[_Block[R]] = deque()
    paused: deque[_Block[R]] = deque()
    exhausted, taken = False, 0

    def next_block() -> _Block[R] | None:
        nonlocal exhausted
        with lock:
            if paused:
                return paused.popleft()
            if (entry := next(waiting, None)) is None:
                exhausted = True
                return None
            begun.append(_Block(*entry))
            return begun[-1]

    def run_blocks(deadline: float) -> None:
        while block := next_block():
            _advance(block, deadline)
            if time.perf_counter() >= deadline:
                return

    threads = cores()
    with ThreadPoolExecutor(threads, "analysis") as pool:
        while True:
            deadline = time.perf_counter() + _SLICE
            others = [pool.submit(run_blocks, deadline) for _ in range(threads - 1)]
            run_blocks(deadline)
            for other in others:
                other.result()
            while begun and begun[0].finished:
                block = begun.popleft()
                take(block.result)
                taken += block.orbits
            if exhausted and not begun:
                break
            paused.extend(block for block in begun if not block.finished and block not in paused)
            under_way = sum(
                block.orbits * (1 if block.finished else block.reached / until) for block in begun
            )
            yield min(0.999, (taken + under_way) / orbits)
    yield 1.0


def _advance(block: _Block[R], deadline: float) -> None:
    try:
        while True:
            block.reached = max(block.reached, next(block.task))
            if time.perf_counter() >= deadline:
                return
    except StopIteration as stop:
        block.result, block.finished = stop.value, True


def snapshots(shares: Iterable[float], snapshot: Callable[[float], R]) -> Iterator[R]:
    """Yield a dataclass with a `progress` field for each share. A costly one is reused for a while."""

    def at_once(share: float) -> Generator[None, None, R]:
        yield from ()
        return snapshot(share)

    return piecewise_snapshots(shares, at_once)


def piecewise_snapshots(
    shares: Iterable[float], painting: Callable[[float], Generator[None, None, R]], blank: R | None = None
) -> Iterator[R]:
    """Yield `snapshots` that are made in pieces. While one takes long, the one before it is yielded again.

    Before the first comes the `blank`, if there is one.
    """
    last: Any = blank
    due = 0.0
    for share in shares:
        begin = paused = time.perf_counter()
        if share == 1 or begin >= due:
            pieces, waited = painting(share), 0.0
            try:
                while True:
                    next(pieces)
                    if last is not None and (now := time.perf_counter()) - paused >= _SLICE / 2:
                        yield last
                        paused = time.perf_counter()
                        waited += paused - now
            except StopIteration as stop:
                last = stop.value
            end = time.perf_counter()
            due = end + _WORK_TO_SNAPSHOT_RATIO * (end - begin - waited)
        last = replace(last, progress=share)
        yield last


def final(results: Iterable[P], progress: Callable[[float], object] | None = None) -> P:
    """Run an analysis to its end, and report its progress on the way."""
    for result in results:
        if progress:
            progress(result.progress)
    return result


class _Cancelled(BaseException):
    """Unwinds a paused function. It is no `Exception`, so that no library catches it on the way."""


def pausable(function: Callable[[Callable[[], None]], R]) -> Generator[None, None, R]:
    """Turn a blocking function, such as one of SciPy's solvers, into a generator that returns its result.

    The function is given `pause`, and each call of that is one yield. It has a thread of its own, which runs
    only while the caller waits for it. Closing the generator ends that thread.
    """
    go_on: SimpleQueue[bool] = SimpleQueue()
    has_paused: SimpleQueue[bool] = SimpleQueue()

    def pause() -> None:
        has_paused.put(True)
        if not go_on.get():
            raise _Cancelled

    def work() -> None:
        try:
            outcome.set_result(function(pause))
        except BaseException as error:
            outcome.set_exception(error)
        has_paused.put(False)

    outcome: Future[R] = Future()
    # A daemon, or a generator that is never closed would keep the program from exiting.
    thread = threading.Thread(target=copy_context().run, args=(work,), name="pausable", daemon=True)
    thread.start()
    try:
        while has_paused.get():
            yield
            go_on.put(True)
    finally:
        go_on.put(False)
        if not sys.is_finalizing():
            thread.join()
    return outcome.result()


def run_to_end(work: Generator[Any, None, R]) -> R:
    """Return what a generator returns, with no pause."""
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value
