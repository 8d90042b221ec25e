import ast
import inspect
import re

import numpy as np
import pytest
from support import HOT_SPOT, ROOT, TINY_SPEC, changed, refusal

import genrbi
from genrbi.grid.model import calibrated_model, curve_axes
from genrbi.grid.spec import load_spec
from genrbi.physics import parameters
from genrbi.physics.parameters import MODEL_PARAMETERS


def test_type_checkers_see_the_table():
    classes = {n.name: n for n in ast.walk(ast.parse(inspect.getsource(parameters))) if isinstance(n, ast.ClassDef)}
    fields = [line.target.id for line in classes["ParameterFields"].body if isinstance(line, ast.AnnAssign)]
    assert fields == list(MODEL_PARAMETERS)


@pytest.mark.parametrize("name", MODEL_PARAMETERS)
def test_requests_and_axes_keep_to_the_documented_range(name):
    manual = (ROOT / "docs" / "regenerating.md").read_text()
    default, low, high = re.search(rf"^\| `{name}`.*\| (.+) \| (\S+) to (\S+) \|$", manual, re.MULTILINE).groups()
    assert MODEL_PARAMETERS[name].default == (None if default == "the detail's" else float(default))
    ends = [float(low), float(high)]
    assert load_spec(changed(TINY_SPEC, **{f"axes__{name}": ends})).axes.numeric()[name] == tuple(ends)
    for outside in (ends[0] - 1e-6, ends[1] * 1.000001):
        assert refusal(genrbi.HotSpot.parse, HOT_SPOT | {name: outside}).field == name
        assert refusal(load_spec, changed(TINY_SPEC, **{f"axes__{name}": outside})).field == f"axes.{name}"


@pytest.mark.parametrize("law", ["paris", "bs7910"])
@pytest.mark.parametrize("name", MODEL_PARAMETERS)
def test_curves_are_stored_along_every_axis_that_changes_them(name, law):
    """An axis that was wrongly left out would give all its nodes the curves of one."""
    if (name, law) == ("paris_exponent", "bs7910"):
        assert refusal(load_spec, changed(TINY_SPEC, model__growth_law=law, axes__paris_exponent=4))
        return
    parameter = MODEL_PARAMETERS[name]
    nodes = [parameter.low + share * (parameter.high - parameter.low) for share in (0.1, 0.3)]
    spec = load_spec(changed(TINY_SPEC, model__growth_law=law, **{f"axes__{name}": nodes}))
    detail = spec.axes.detail[0]
    values = spec.parameters(detail) | {"fdf": 3, "thickness_mm": 25, "stress_cov": 0.25}
    first, second = (calibrated_model(spec, detail, "air", values | {name: node}, 20).curves for node in nodes)
    assert (name in curve_axes(spec)) == (not np.array_equal(first.depth_mm, second.depth_mm))
