"""A first plan runs its kernels as plain Python, whose arithmetic and types are not numba's."""

import contextlib
import math
from unittest import mock

import orjson
import pytest
from drawn import answered, for_all, welds

from genrbi._core import interpreting
from genrbi._core.compile import KERNELS


def uncompiled(ask):
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.object(interpreting, "_seconds_left", math.inf))
        for kernel in KERNELS:
            stack.enter_context(mock.patch.object(kernel, "_compiled", None))
        return interpreting.interpreted(ask, lambda: pytest.fail("Python refused some arithmetic."))


def assert_alike(ask):
    compiled = answered(ask)
    plain = uncompiled(ask)
    assert (plain.inspection_years, plain.status) == (compiled.inspection_years, compiled.status)
    assert [each.code for each in plain.notices] == [each.code for each in compiled.notices]
    assert plain.annual_failure_probability == pytest.approx(compiled.annual_failure_probability, rel=1e-3, abs=1e-12)
    assert orjson.loads(orjson.dumps(plain.to_dict())) == plain.to_dict()  # No number of numpy's has got out.


@for_all(quick=4, wide=30)
def test_a_weld_gets_the_plan_of_the_compiled_kernels(database, draw):
    request = draw(welds(without=("robust", "coating", "other curve", "misses")))
    assert_alike(lambda: database.plan(request))
