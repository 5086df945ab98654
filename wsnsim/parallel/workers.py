"""The interface that `share` gives."""

import itertools
import time
from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Any, Generic, TypeVar

from wsnsim.errors import InputError
from wsnsim.parallel.ambient import call_with
from wsnsim.parallel.pickling import dumps
from wsnsim.parallel.pool import Pool, Share
from wsnsim.parallel.processes import local_pool
from wsnsim.parallel.tasks import Lost, Request, result_of

Context = TypeVar("Context")
Item = TypeVar("Item")
Result = TypeVar("Result")

_share_numbers = itertools.count()


def checked_timeout(timeout: object, called: str = "A timeout") -> float | None:
    if timeout is None:
        return None
    if isinstance(timeout, bool) or not isinstance(timeout, Real) or not float(timeout) > 0:
        raise InputError(f"{called} is a number of seconds above 0, not {timeout!r}.")
    return float(timeout)


class Workers(Generic[Context]):
    """Runs tasks, each a call `function(context, item)`, up to `count` at once.

    A task may run in the calling process on the context itself, or elsewhere on a copy, so its result
    must not depend on changes that other tasks make to the context. Inside a task everything is serial.
    """

    count: int = 1

    def __init__(self, context: Context, *, pool: Pool | None = None) -> None:
        self._context, self._share = context, Share(context, next(_share_numbers))
        self._serial = pool is None
        self._pool = pool or local_pool(1)  # whose process starts only for `attempt`
        self._pool.open_shares.add(self._share.number)
        self.count = self._pool.count

    def map(self, function: Callable[[Context, Item], Result], items: Iterable[Item]) -> list[Result]:
        """The results in item order. If tasks raise, the error of the earliest such item is raised.

        If there is a free worker for each item, the first item is done in the calling process.
        """
        if self._serial or len(items := list(items)) <= 1:
            return [self._run_here(function, item) for item in items]
        return self._map_on_pool(function, list(items))

    def _map_on_pool(self, function: Callable[[Context, Item], Result], items: list[Item]) -> list[Result]:
        began = time.perf_counter()
        results: list[Result] = []
        early: dict[int, bytes | Lost] = {}
        kept = int(len(items) <= len(self._pool.idle))

        def handed_out() -> Iterator[Item]:
            yield from items[kept:]
            if kept:  # a lane is still idle, so the pool asks for more at once
                self._pool.finish_sending()
                results.append(self._run_here(function, items[0]))

        for index, reply in self._replies(function, handed_out()):
            early[kept + index] = reply
            while len(results) in early:
                results.append(result_of(early.pop(len(results)), began))
        return results

    def as_completed(
        self, function: Callable[[Context, Item], Result], items: Iterable[Item]
    ) -> Iterator[tuple[int, Result]]:
        """Yield (index, result) as tasks finish, taking an item only when a worker is free for it.

        If the iterator is left early, tasks that have started run on and their results are dropped.
        """
        if self._serial:
            return ((index, self._run_here(function, item)) for index, item in enumerate(items))
        return ((index, result_of(reply)) for index, reply in self._replies(function, items))

    def attempt(
        self, function: Callable[[Context, Item], Result], items: Iterable[Item], timeout: float | None = None
    ) -> Iterator[tuple[int, Result | Lost]]:
        """Like `as_completed`, but a task that ends its process or passes `timeout` seconds gives a `Lost`.

        The other tasks go on. Starting a worker, loading the context and compiling are not timed. Every
        task runs in a child process, with one worker and on MPI ranks too, so all must be picklable.
        """
        replies = self._replies(function, items, True, checked_timeout(timeout))
        return ((index, reply if isinstance(reply, Lost) else result_of(reply)) for index, reply in replies)

    def close(self) -> None:
        self._pool.open_shares.discard(self._share.number)
        if self._serial:
            self._pool.close()

    def _require_open(self) -> None:
        if self._share.number not in self._pool.open_shares:
            raise RuntimeError("These workers were used after the end of their `with share(...)` block.")

    def _run_here(self, function: Callable[[Context, Item], Result], item: Item) -> Result:
        self._require_open()
        return call_with(None, function, self._context, item)

    def _replies(
        self, function: object, items: Iterable[Any], isolated: bool = False, timeout: float | None = None
    ) -> Iterator[tuple[int, bytes | Lost]]:
        pickled = dumps(function, "The task function")

        def request_for(item: object) -> Request:
            self._require_open()
            shares = frozenset(self._pool.open_shares)
            return Request(
                self._share.number, shares, pickled, dumps(item, "A task's item"), isolated, timeout
            )

        for reply in self._pool.replies(self._share, request_for, items):
            yield reply
            self._require_open()
