import contextlib

import pytest
from support import HOT_SPOT
from threadpoolctl import ThreadpoolController

import genrbi
from genrbi._core.blas import _controller, one_blas_thread
from genrbi.systems import choosing


@pytest.fixture
def threads():
    blas = _controller().select(user_api="blas")
    if not blas.info():
        pytest.skip("This numpy's BLAS has no thread count to set.")
    with ThreadpoolController().limit(limits=2, user_api="blas"):
        yield lambda: {library["num_threads"] for library in blas.info()}


def test_the_last_to_leave_restores_the_callers_threads(threads):
    with contextlib.ExitStack() as first, contextlib.ExitStack() as second:
        first.enter_context(one_blas_thread())
        second.enter_context(one_blas_thread())
        first.close()
        assert threads() == {1}
    assert threads() == {2}


def test_a_system_is_planned_on_one_thread(database, threads, monkeypatch):
    seen, search = [], choosing.Search
    monkeypatch.setattr(choosing, "Search", lambda *given: seen.append(threads()) or search(*given))
    genrbi.plan_system(database, hot_spots=[HOT_SPOT], collapse_probability=0.1)
    with pytest.raises(genrbi.InputError):
        genrbi.plan_system(database, hot_spots=[])
    assert (seen, threads()) == ([{1}], {2})
