"""The public face of a model: one method for each analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from genrbi._core.blas import one_blas_thread
from genrbi._core.types import Progress
from genrbi.uncertainty.design import EXPANSION_SAMPLES, DesignValues, design_values
from genrbi.uncertainty.identification import Identification, identify
from genrbi.uncertainty.joint import summary
from genrbi.uncertainty.reliability import LEVEL_SAMPLES, Reliability, Sweep, reliability, solve, sweep
from genrbi.uncertainty.responses import ResponseModel, checked_count, no_progress
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.sampling import Sample, sample
from genrbi.uncertainty.sensitivity import SOBOL_SAMPLES, Sensitivities, sensitivities, sensitivities_of_runs
from genrbi.uncertainty.surrogates import Columns, outside_runs, own_runs

_LARGEST_SEED = 2**32 - 2
_AnyResult = TypeVar("_AnyResult", bound=Result)


class Model:
    """A model with random inputs, from `load_model`. Every result has `notices`, `warnings` and `to_dict`.

    The same `seed` gives the same result. The methods are those of the Brno and Porsgrunn seminar report (2024).

    Examples
    --------
    >>> import genrbi
    >>> load = {"distribution": "normal", "mean": 2, "std": 1}
    >>> model = genrbi.load_model({"variables": {"s": load}, "constants": {"r": 4}, "responses": {"g": "r - s"}})
    >>> [round(each.reliability().form.reliability_index, 3) for each in (model, model.using(r=5))]
    [2.0, 3.0]
    """

    def __init__(self, model: ResponseModel, seed: int = 0, progress: Progress | None = None) -> None:
        self._model = model
        self._seed = checked_count(seed, 0, _LARGEST_SEED, "seed")
        self._progress = progress or no_progress

    def _with_inputs(self, result: _AnyResult) -> _AnyResult:
        return replace(result, inputs={name: summary(margin) for name, margin in self._model.inputs.margins.items()})

    def using(self, response: str | None = None, /, **constants: float) -> "Model":
        """The same model, with another response analysed or with other values of its constants."""
        return Model(self._model.changed(response, constants), self._seed, self._progress)

    @one_blas_thread()
    def reliability(self, *, samples: int = LEVEL_SAMPLES) -> Reliability:
        """The `probability` that the response is below 0, with its `standard_error`, and `form` beside it."""
        return self._with_inputs(reliability(self._model, samples, self._seed, self._progress))

    def sweep(self, constant: str, values: Sequence[float], *, samples: int = LEVEL_SAMPLES) -> Sweep:
        """`reliability` at each value of a constant."""
        return self._with_inputs(sweep(self._model, constant, values, samples, self._seed, self._progress))

    def solve(self, constant: str, target: float, *, samples: int = LEVEL_SAMPLES) -> Reliability:
        """`reliability` at the value of a constant that gives the `target` probability. It is among the `constants`."""
        return self._with_inputs(solve(self._model, constant, target, samples, self._seed, self._progress))

    def sample(self, *, samples: int = 100, strata: str = "means") -> Sample:
        """A Latin hypercube of the strata's "means" or "medians", with its responses and their moments."""
        return self._with_inputs(sample(self._model, samples, strata, self._seed))

    @one_blas_thread()
    def sensitivity(
        self, *, samples: int = SOBOL_SAMPLES, results: Columns | None = None, response: str | None = None
    ) -> Sensitivities:
        """Rank correlations and Sobol indices, of the model or of an outside solver's `results`."""
        if results is None:
            return self._with_inputs(
                sensitivities(self._model.changed(response, None), samples, self._seed, self._progress)
            )
        return self._with_inputs(
            sensitivities_of_runs(self._model, outside_runs(self._model, results, response), self._seed)
        )

    @one_blas_thread()
    def design(
        self,
        *,
        alpha: float = 0.8,
        beta: float = 3.8,
        samples: int = EXPANSION_SAMPLES,
        results: Columns | None = None,
        response: str | None = None,
    ) -> DesignValues:
        """The resistance's quantile at Φ(−αβ). The chaos expansion is fitted to so many `samples`, or to `results`."""
        model = self._model.changed(response, None) if results is None else self._model
        runs = own_runs(model, samples, self._seed) if results is None else outside_runs(model, results, response)
        return self._with_inputs(design_values(model, runs, results is None, alpha, beta, self._seed))

    @one_blas_thread()
    def identify(
        self, data: Mapping[str, Sequence[Any]], *, method: str = "least-squares", noise: float = 0.02
    ) -> Identification:
        """The variables, from columns of constants and measured responses, and any of `specimen`.

        The "network" is trained on responses with this relative `noise`.
        """
        return self._with_inputs(identify(self._model, data, method, noise, self._seed, self._progress))
