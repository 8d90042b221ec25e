"""A model's variables from measured responses (annex D of the seminar report).

Their distributions say where to look. Least squares searches there; the network learns the way back from responses to
variables on a noisy Latin hypercube. Either answer is checked by running the model forward.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.numerics import optimize
from genrbi._core.types import FloatArray, IntArray, Progress
from genrbi.uncertainty.hypercube import latin_hypercube
from genrbi.uncertainty.network import fit_network
from genrbi.uncertainty.responses import ResponseModel, checked_count
from genrbi.uncertainty.results import Result

SPECIMEN = "specimen"
_TRAINING_SAMPLES = 300
_STARTS = 3
_FURTHEST_SCORE = 5.0
_AT_THE_EDGE = 3.5
_POOR_FIT = 0.1
_LEAST_SINGULAR_RATIO = 1e-5
_MOST_ROWS = 100_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Identified:
    """One specimen. `misfit` is the root mean square residual of the forward run, over that of the measurements."""

    specimen: str | None
    parameters: dict[str, float]
    standard_errors: dict[str, float] | None
    misfit: float
    measured: list[float]
    predicted: list[float]


@dataclass(frozen=True, kw_only=True)
class Identification(Result):
    """`parameters` are the means over the specimens. With several, `std` and `correlation` give their scatter."""

    method: str
    parameters: dict[str, float]
    std: dict[str, float] | None
    correlation: list[list[float]] | None
    specimens: list[Identified]


class _Experiment:
    """One specimen's rows. Each response is scaled by the root mean square of its measurements."""

    def __init__(self, model: ResponseModel, columns: Mapping[str, FloatArray], rows: IntArray) -> None:
        self._model = model
        self.settings = {name: column[rows] for name, column in columns.items() if name in model.constants}
        measured = {name: column[rows] for name, column in columns.items() if name in model.response_names}
        self._names = list(measured)
        self._rows = rows.size
        self.measured = np.concatenate(list(measured.values()))
        self.scale = np.repeat([np.sqrt(np.mean(each**2)) or 1.0 for each in measured.values()], rows.size)

    def predicted(self, values: Mapping[str, FloatArray]) -> FloatArray:
        """[trial, measurement]."""
        trials = len(next(iter(values.values())))
        flat = {name: np.repeat(each, self._rows) for name, each in values.items()}
        responses = self._model.at_values(flat | {name: np.tile(each, trials) for name, each in self.settings.items()})
        return np.hstack([responses[name].reshape(trials, -1) for name in self._names])

    def residuals(self, scores: FloatArray) -> FloatArray:
        predicted = self.predicted(self._model.inputs.values(np.atleast_2d(scores)))
        return np.asarray(np.clip(np.nan_to_num((predicted - self.measured) / self.scale, nan=1e6), -1e6, 1e6))

    def identified(self, name: str | None, scores: FloatArray, errors: dict[str, float] | None) -> Identified:
        values = self._model.inputs.values(scores[None])
        return Identified(
            specimen=name,
            parameters={variable: float(each[0]) for variable, each in values.items()},
            standard_errors=errors,
            misfit=float(np.sqrt(np.mean(self.residuals(scores) ** 2))),
            measured=self.measured.tolist(),
            predicted=self.predicted(values)[0].tolist(),
        )


def _least_squares(experiment: _Experiment, trials: FloatArray) -> Any:
    starts = trials[np.square(experiment.residuals(trials)).sum(axis=1).argsort()[:_STARTS]]
    bounds = (-_FURTHEST_SCORE, _FURTHEST_SCORE)
    fits = (
        optimize.least_squares(lambda scores: experiment.residuals(scores)[0], np.clip(start, -4, 4), bounds=bounds)
        for start in starts
    )
    return min(fits, key=lambda fit: fit.cost)


def _is_determined(fit: Any) -> bool:
    singular = np.linalg.svd(fit.jac, compute_uv=False)
    return bool(singular.size == fit.x.size and singular[-1] > _LEAST_SINGULAR_RATIO * singular[0])


def _standard_errors(model: ResponseModel, fit: Any) -> dict[str, float] | None:
    """For independent errors of one size, in a model that is linear near the fit."""
    spare = fit.fun.size - fit.x.size
    if spare < 1 or not _is_determined(fit):
        return None
    covariance = 2 * fit.cost / spare * np.linalg.inv(fit.jac.T @ fit.jac)
    stepped = model.inputs.values(np.vstack((fit.x, fit.x + 1e-5 * np.eye(fit.x.size))))
    slopes = {name: (values[1:] - values[0]) / 1e-5 for name, values in stepped.items()}
    return {name: float(np.sqrt(slope @ covariance @ slope)) for name, slope in slopes.items()}


def _trained_network(
    experiment: _Experiment, values: Mapping[str, FloatArray], scores: FloatArray, noise: float, seed: int
) -> Callable[[FloatArray], FloatArray]:
    """Trained on clean responses, a network leans on differences that any real error swamps."""
    responses = experiment.predicted(values)
    responses = responses * (1 + noise * np.random.default_rng(seed).standard_normal(responses.shape))
    usable = np.isfinite(responses).all(axis=1)
    if usable.mean() < 0.5:
        raise InputError.of("variables", "mostly give responses that are not numbers", allowed="narrower distributions")
    return fit_network(responses[usable], scores[usable], seed)


def _doubts(found: Identified, fit: Any, scores: FloatArray) -> Iterator[Notice]:
    where = "" if found.specimen is None else f"Specimen {found.specimen}: "
    best_misfit = float(np.sqrt(np.mean(fit.fun**2)))
    if not _is_determined(fit):
        yield danger("not_identifiable", f"{where}Other values of the variables fit the measurements just as well.")
    if found.misfit > _POOR_FIT:
        yield danger("fit_poor", f"{where}Run forward, the model misses the measurements by {found.misfit:.0%}.")
    elif found.misfit > 2 * best_misfit + 0.01:
        message = (
            f"{where}The network's values miss by {found.misfit:.1%}, and those of least squares by {best_misfit:.1%}."
        )
        yield caution("network_worse", message)
    if np.abs(scores).max() > _AT_THE_EDGE:
        yield caution("at_the_edge", f"{where}A value is at the edge of its distribution. Widen that.")


def _columns(model: ResponseModel, data: Mapping[str, Sequence[Any]]) -> dict[str, FloatArray]:
    known = (*model.constants, *model.response_names)
    columns = {name: np.asarray(column, float) for name, column in data.items() if name in known}
    if not columns.keys() & set(model.response_names):
        raise InputError.of("data", "has no column of a response", allowed=", ".join(model.response_names))
    if len({len(column) for column in data.values()}) > 1:
        raise InputError.of("data", "has columns of different lengths")
    for name, column in columns.items():
        checked_count(column.size, 1, _MOST_ROWS, "data")
        if (blank := np.flatnonzero(~np.isfinite(column))).size:
            raise InputError.of(
                f"data.{name}", f"has no number in measurement {blank[0] + 1}", allowed="finite numbers"
            )
    return columns


def rows_by_specimen(data: Mapping[str, Sequence[Any]], count: int) -> dict[str | None, IntArray]:
    rows: dict[str | None, list[int]] = {}
    for row, name in enumerate(map(str, data[SPECIMEN]) if SPECIMEN in data else [None] * count):
        rows.setdefault(name, []).append(row)
    return {name: np.array(each) for name, each in rows.items()}


def identify(
    model: ResponseModel, data: Mapping[str, Sequence[Any]], method: str, noise: float, seed: int, progress: Progress
) -> Identification:
    if method not in ("least-squares", "network"):
        raise InputError.of("method", "is not a method", method, "least-squares or network")
    if not 0 <= noise <= 1:
        raise InputError.of("noise", "is out of range", noise, "0 to 1")
    columns = _columns(model, data)
    notices = list(model.notices)
    if unread := [name for name in data if name not in (*columns, SPECIMEN)]:
        notices.append(
            caution("column_not_read", f"These are no constant or response, and are not read: {', '.join(unread)}.")
        )
    values = latin_hypercube(model.inputs, _TRAINING_SAMPLES, "medians", seed)
    trials = model.inputs.scores(values)
    networks: dict[bytes, Callable[[FloatArray], FloatArray]] = {}
    specimens = rows_by_specimen(data, len(next(iter(columns.values()))))
    found = []
    for name, rows in specimens.items():
        experiment = _Experiment(model, columns, rows)
        fit = _least_squares(experiment, trials)
        scores = fit.x
        if method == "network":
            # Specimens that were measured at the same settings share a network.
            key = np.array([*experiment.settings.values(), np.zeros(rows.size)]).tobytes()
            networks[key] = networks.get(key) or _trained_network(experiment, values, trials, noise, seed)
            scores = networks[key](experiment.measured[None]).ravel()
        found.append(experiment.identified(name, scores, None if method == "network" else _standard_errors(model, fit)))
        notices += _doubts(found[-1], fit, scores)
        progress("Identifying", len(found), len(specimens))
    table = np.array([list(each.parameters.values()) for each in found])
    with np.errstate(all="ignore"):
        correlation = np.atleast_2d(np.corrcoef(table.T)).tolist() if len(found) > 2 else None
    return Identification(
        response=", ".join(name for name in columns if name in model.response_names),
        seed=seed,
        notices=notices,
        method=method,
        parameters=dict(zip(model.names, table.mean(axis=0).tolist(), strict=True)),
        std=dict(zip(model.names, table.std(axis=0, ddof=1).tolist(), strict=True)) if len(found) > 1 else None,
        correlation=correlation,
        specimens=found,
    )
