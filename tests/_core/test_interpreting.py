import math

import numpy as np
import pytest

from genrbi import InputError
from genrbi._core import interpreting
from genrbi._core.compile import Kernel


@pytest.fixture
def logarithm(monkeypatch):
    monkeypatch.setattr(interpreting, "_seconds_left", 60.0)
    kernel = Kernel(lambda x: math.log(x))
    kernel.digest = None  # So that it stays out of the cache.
    return kernel


def test_work_is_done_without_the_compiler(logarithm):
    assert interpreting.interpreted(lambda: logarithm(math.e), pytest.fail) == 1
    assert not logarithm.is_ready()


def test_what_python_refuses_is_done_again_compiled(logarithm):
    said = []
    assert interpreting.interpreted(lambda: logarithm(0.0), lambda: said.append("compiling")) == -np.inf
    assert said == ["compiling"]


def test_work_that_outlasts_its_time_is_done_again_compiled_and_so_is_all_later_work(logarithm, monkeypatch):
    clock = iter(range(0, 10_000, 15))
    monkeypatch.setattr(
        interpreting, "time", type("Clock", (), dict.fromkeys(("monotonic", "thread_time"), lambda: next(clock)))
    )
    said = []
    assert interpreting.interpreted(lambda: [logarithm(1.0) for _ in range(5)], lambda: said.append(1)) == [0] * 5
    assert not interpreting.interpreted(interpreting.is_interpreting, lambda: said.append(2))
    assert (logarithm.is_ready(), said) == (True, [1, 2])


def test_a_refusal_does_not_wait_for_the_compiler(logarithm):
    def refuse():
        raise InputError.of("fdf", "is wrong")

    with pytest.raises(InputError):
        interpreting.interpreted(refuse, pytest.fail)
