from concurrent.futures import ThreadPoolExecutor
from itertools import count
from time import sleep

import pytest

from eigengrid.components.frame import Memo
from eigengrid.engine.messages import Message, SolveError


def test_the_least_recently_used_is_forgotten_first():
    memo, calls = Memo(3), count()
    assert [memo.get(key, calls.__next__) for key in "abcadab"] == [0, 1, 2, 0, 3, 0, 4]


def test_threads_share_one_computation():
    memo, calls = Memo(3), count()
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: memo.get("a", lambda: sleep(0.01) or next(calls)), range(4))) == {0}


def test_an_error_is_remembered_too():
    def fail():
        raise SolveError(Message("no"))

    memo = Memo(3)
    for compute in (fail, lambda: 1):
        with pytest.raises(SolveError):
            memo.get("a", compute)
