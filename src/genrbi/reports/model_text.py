"""The analyses of a model, as tables for a terminal."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from functools import singledispatch
from typing import Any

from genrbi.reports.csv_output import csv_lines
from genrbi.reports.text import columns, notice_lines, paragraphs
from genrbi.studies.paris_fit import ParisFit
from genrbi.uncertainty.design import DesignValues
from genrbi.uncertainty.identification import Identification
from genrbi.uncertainty.reliability import Reliability, Sweep
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.sampling import Sample
from genrbi.uncertainty.sensitivity import Sensitivities


def _table(rows: Iterable[Iterable[object]]) -> str:
    return columns(
        [[f"{cell:.4g}" if isinstance(cell, float) else "" if cell is None else cell for cell in row] for row in rows]
    )


def _by_variable(**titled: Mapping[str, float] | None) -> str:
    given = {title: values for title, values in titled.items() if values is not None}
    header = ["Variable", *(title.replace("_", " ").capitalize() for title in given)]
    return _table([header, *([name, *(each[name] for each in given.values())] for name in next(iter(given.values())))])


@singledispatch
def _tables(result: Result) -> Iterator[str]:
    raise TypeError(type(result))


@_tables.register
def _(result: Reliability) -> Iterator[str]:
    rows: list[list[object]] = [["", "Probability", "Standard error", "Reliability index"]]
    rows.append([result.method.capitalize(), result.probability, result.standard_error, result.reliability_index])
    rows += [["FORM", result.form.probability, None, result.form.reliability_index]] if result.form else []
    yield _table(rows)
    if form := result.form:
        yield _by_variable(design_point=form.design_point, importance=form.importance_factors)
    yield _table([*result.constants.items(), ("Evaluations", f"{result.evaluations:,}")])


@_tables.register
def _(result: Sweep) -> Iterator[str]:
    rows = (
        (each.constants[result.constant], each.probability, each.standard_error, each.reliability_index)
        for each in result.results
    )
    yield _table([(result.constant, "Probability", "Standard error", "Reliability index"), *rows])


@_tables.register
def _(result: Sample) -> Iterator[str]:
    rows = ((name, *astuple(moments)) for name, moments in result.moments.items())
    yield _table([("", "Mean", "Std", "Skewness", "Lowest", "Highest"), *rows])
    yield f"Largest error of a correlation: {result.correlation_error:.2g}. The csv and json formats have the samples."


@_tables.register
def _(result: Sensitivities) -> Iterator[str]:
    yield _by_variable(spearman=result.spearman, first_order=result.first_order, total=result.total)


@_tables.register
def _(result: DesignValues) -> Iterator[str]:
    chaos = result.chaos
    rows = [(name, each.design_value, each.cov, each.evaluations) for name, each in (result.ecov or {}).items()]
    for name, each in (("chaos", chaos), ("sampling", result.sampling)):
        rows += [(name, each.design_value, each.std / (each.mean or float("nan")), each.evaluations)] if each else []
    yield _table([("Method", f"Design value at {result.probability:.2g}", "CoV", "Evaluations"), *rows])
    yield (
        f"The expansion has a mean of {chaos.mean:.6g}, a standard deviation of {chaos.std:.6g}, {chaos.terms} terms "
        f"and a leave-one-out error of {chaos.leave_one_out_error:.2g}."
    )
    if chaos.total:
        yield _by_variable(first_order=chaos.first_order, total=chaos.total)


@_tables.register
def _(result: Identification) -> Iterator[str]:
    errors = None if result.std else result.specimens[0].standard_errors
    yield _by_variable(value=result.parameters, standard_error=errors, std_of_specimens=result.std)
    rows = ((each.specimen, *each.parameters.values(), each.misfit) for each in result.specimens)
    yield _table([("Specimen", *result.parameters, "Misfit"), *rows])


@_tables.register
def _(result: ParisFit) -> Iterator[str]:
    yield _by_variable(mean=result.parameters, std=result.std)
    yield f"Correlation {result.correlation:.6f}, from {len(result.specimens)} specimens. Units are N and mm."


def _inputs(result: Result) -> Iterator[str]:
    if result.inputs:
        header = ("Input", "Distribution", "Mean", "Std", "Low (1e-6 under)", "High (1e-6 over)")
        yield _table([header, *((name, *astuple(each)) for name, each in result.inputs.items())])


def result_text(result: Result) -> str:
    return paragraphs(
        f"Response: {result.response or 'none'}", *_tables(result), *_inputs(result), notice_lines(result.notices)
    )


def sample_csv(sample: Sample) -> Iterator[bytes]:
    """A plan for an outside solver, which adds its results as further columns."""
    table = sample.variables | sample.responses
    rows = ([number, *values] for number, values in enumerate(zip(*table.values(), strict=True), 1))
    return csv_lines([["sample", *table], *rows])


def study_toml(study: Mapping[str, Any]) -> str:
    """For a study whose tables hold only numbers, names and distributions."""

    def value(each: Any) -> str:
        if isinstance(each, dict):
            return "{ " + ", ".join(f"{key} = {value(part)}" for key, part in each.items()) + " }"
        return json.dumps(each)

    def lines(table: Mapping[str, Any]) -> str:
        return "\n".join(f"{key} = {value(each)}" for key, each in table.items())

    tables = {name: each for name, each in study.items() if isinstance(each, dict)}
    top = lines({name: each for name, each in study.items() if name not in tables})
    remark = "# A test piece with fitted Paris constants. Put in your own hot spot's stress, crack and inspection."
    return paragraphs(remark, top, *(f"[{name}]\n{lines(each)}" for name, each in tables.items()))
