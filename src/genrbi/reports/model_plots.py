"""One plot for each analysis of a model. matplotlib is optional, and is imported only here."""

import io
from collections.abc import Mapping
from functools import singledispatch
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi.studies.paris_fit import ParisFit
from genrbi.uncertainty.design import DesignValues
from genrbi.uncertainty.identification import Identification
from genrbi.uncertainty.reliability import Reliability, Sweep
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.sampling import Sample
from genrbi.uncertainty.sensitivity import Sensitivities

_FORMATS = ("png", "svg", "pdf")


def _bars(axes: Any, label: str, **series: Mapping[str, float]) -> None:
    first = next(iter(series.values()))
    names = sorted(first, key=lambda name: abs(first[name]))
    height = 0.8 / len(series)
    for place, (title, values) in enumerate(series.items()):
        axes.barh(
            np.arange(len(names)) + place * height,
            [values[name] for name in names],
            height,
            label=title.replace("_", " "),
        )
    axes.set(yticks=np.arange(len(names)) + 0.4 - height / 2, yticklabels=names, xlabel=label)
    if len(series) > 1:
        axes.legend()


@singledispatch
def _draw(result: Result, axes: Any) -> None:
    raise TypeError(type(result))


@_draw.register
def _(result: Reliability, axes: Any) -> None:
    if result.form:
        _bars(axes, "Importance factor", importance=result.form.importance_factors)
    else:
        axes.plot(*zip(*result.levels, (0, result.probability), strict=True), "o-")
        axes.set(xlabel="Response", ylabel="Probability of less", yscale="log" if result.probability else "linear")


@_draw.register
def _(result: Sweep, axes: Any) -> None:
    rows = [(each.constants[result.constant], each.probability, 2 * each.standard_error) for each in result.results]
    axes.errorbar(*zip(*rows, strict=True), fmt="o-")
    axes.set(xlabel=result.constant, ylabel="Probability, ± 2 standard errors", yscale="log")


@_draw.register
def _(result: Sample, axes: Any) -> None:
    name = result.response or next(iter(result.variables))
    values = np.array((result.variables | result.responses)[name])
    axes.hist(values[np.isfinite(values)], bins="sqrt")
    axes.set(xlabel=name, ylabel="Samples")


@_draw.register
def _(result: Sensitivities, axes: Any) -> None:
    if result.total and result.first_order:
        _bars(axes, "Sobol index", total=result.total, first_order=result.first_order)
    else:
        _bars(axes, "Spearman's rank correlation", spearman=result.spearman)


@_draw.register
def _(result: DesignValues, axes: Any) -> None:
    methods = {**(result.ecov or {}), "chaos": result.chaos, "sampling": result.sampling}
    _bars(axes, "Design value", value={name: each.design_value for name, each in methods.items() if each})


@_draw.register
def _(result: Identification, axes: Any) -> None:
    for specimen in result.specimens:
        axes.plot(specimen.measured, specimen.predicted, ".")
    axes.axline((result.specimens[0].measured[0],) * 2, slope=1, color="grey")
    axes.set(xlabel="Measured", ylabel="The model, run forward")


@_draw.register
def _(result: ParisFit, axes: Any) -> None:
    axes.plot([each.m for each in result.specimens], [each.ln_c for each in result.specimens], "o")
    axes.set(xlabel="m", ylabel="ln C")


def plot_format(suffix: str) -> str:
    """It is settled before any work."""
    if (name := suffix.lower().lstrip(".")) not in _FORMATS:
        raise InputError.of("plot", "is not a kind of picture", suffix, ", ".join(_FORMATS))
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError.of("plot", "needs matplotlib", allowed="pip install 'genrbi[figures]'") from None
    return name


def result_plot(result: Result, format: str) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.set_title(result.response or "", parse_math=False)
    _draw(result, axes)
    picture = io.BytesIO()
    figure.savefig(picture, format=format, dpi=150)
    return picture.getvalue()
