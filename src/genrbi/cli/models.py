"""The commands that analyse a model with random inputs."""

import contextlib
import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from genrbi._core.errors import InputError
from genrbi.cli.console import Format, FormatOption, OutputOption, note, progress_bars, refuse_to_replace, show, write
from genrbi.cli.help import add_command
from genrbi.cli.options import given
from genrbi.cli.programmes import DecimalOption

if TYPE_CHECKING:
    from genrbi.readers.models import NumberTable
    from genrbi.uncertainty.analyses import Model
    from genrbi.uncertainty.results import Result

app = typer.Typer(no_args_is_help=True, help="Analyse a model with random inputs, or a study's life.")

File = Annotated[Path, typer.Argument(help="A model file or a study, in TOML or JSON.")]
Response = Annotated[
    str | None, typer.Option(metavar="NAME", help="The response, or column of results. [default: the last response]")
]
Constants = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=NUMBER", help="Change a constant.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the result in this png, svg or pdf file.")]
Results = Annotated[Path | None, typer.Option(help="A sample plan with an outside solver's results beside it.")]
_MOST_STEPS = 1000


def _samples(text: str) -> Any:
    return typer.Option(metavar="COUNT", help=text)


def _whole(samples: float | None) -> dict[str, Any]:
    """Read as a float so that 2e5 is accepted."""
    return {} if samples is None else {"samples": int(samples) if samples.is_integer() else samples}


def _numbers(pair: str, option: str, allowed: str) -> tuple[str, list[float]]:
    name, _, text = pair.partition("=")
    with contextlib.suppress(ValueError, OverflowError):
        numbers = [float(each) for each in text.replace(":", ",").split(",")]
        if ":" in text and all(map(math.isfinite, numbers)):
            first, last, count = numbers
            steps = range(int(count) if 2 <= count <= _MOST_STEPS else 0)
            numbers = [first + (last - first) * step / (len(steps) - 1) for step in steps]
        if numbers and all(map(math.isfinite, numbers)) and (option == "sweep" or len(numbers) == 1):
            return name.strip(), numbers
    raise InputError.of(option, "cannot be read", pair, allowed)


class _Run:
    """One command: its model, its tables, and the writing of its result."""

    def __init__(self, form: str, output: Path | None, plot: Path | None, *sources: Path | None) -> None:
        from genrbi.reports.model_plots import plot_format

        for target in (output, plot):
            refuse_to_replace(target, *sources)
        self._form = form
        self._output = output
        self._plot = plot
        self._picture = plot_format(plot.suffix) if plot else ""
        self._tables: list[NumberTable] = []
        self._names: tuple[str, ...] = ()

    @contextlib.contextmanager
    def model(self, file: Path, response: str | None, constants: list[str] | None, seed: int) -> Iterator["Model"]:
        from genrbi.readers.models import read_model
        from genrbi.uncertainty.analyses import Model

        pairs = (_numbers(pair, "set", "NAME=NUMBER") for pair in constants or ())
        model = read_model(file).changed(response, {name: number for name, (number,) in pairs})
        self._names = (*model.names, *model.constants, *model.response_names)
        with progress_bars(after_seconds=1) as progress:
            yield Model(model, seed, progress)

    def columns(self, table: "NumberTable") -> dict[str, list[Any]]:
        """The table's notices are shown with the result."""
        self._tables.append(table)
        return table.columns

    def data(self, path: Path, decimal: str | None) -> dict[str, list[Any]]:
        from genrbi.readers.models import read_numbers

        return self.columns(read_numbers(path, "data", self._names, takes_others=False, decimal=decimal))

    def results(self, path: Path | None, response: str | None, decimal: str | None) -> dict[str, list[Any]] | None:
        from genrbi.readers.models import read_numbers

        if path is None:
            return None
        known = (*self._names, response) if response else self._names
        return self.columns(read_numbers(path, "results", known, takes_others=not response, decimal=decimal))

    def show(self, result: "Result") -> None:
        from genrbi.reports.model_plots import result_plot
        from genrbi.reports.model_text import result_text, sample_csv
        from genrbi.reports.text import notice_line
        from genrbi.uncertainty.sampling import Sample

        result.notices.extend(notice for table in self._tables for notice in table.notices)
        if self._form == "csv" and isinstance(result, Sample):
            write(sample_csv(result), self._output)
        else:
            show(result.to_dict(), result_text(result), self._form, self._output)
        if self._form == "csv" or self._output:
            for notice in result.notices:
                note(f"genrbi: {notice_line(notice)}")
        if self._plot:
            write([result_plot(result, self._picture)], self._plot)


@partial(add_command, app)
def reliability(
    file: File,
    response: Response = None,
    constants: Constants = None,
    sweep: Annotated[str | None, typer.Option(metavar="NAME=VALUES", help="Such as k=0.2,1,2; or t=10:50:5.")] = None,
    solve: Annotated[str | None, typer.Option(metavar="NAME", help="Find the constant that gives --target.")] = None,
    target: Annotated[float | None, typer.Option(help="A probability, with --solve.")] = None,
    samples: Annotated[float | None, _samples("For each level of subset sampling. [default: 2e5]")] = None,
    seed: Seed = 0,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    plot: Plot = None,
) -> None:
    """The probability that the response is below 0, by two kinds of sampling, with FORM beside it."""
    if (solve is None) != (target is None) or (solve and sweep):
        raise InputError.of("solve", "goes with target, and not with sweep", solve, "--solve NAME --target PROBABILITY")
    run = _Run(form, output, plot, file)
    with run.model(file, response, constants, seed) as model:
        result: Result
        if sweep:
            result = model.sweep(*_numbers(sweep, "sweep", "NAME=1,2,3 or NAME=FIRST:LAST:COUNT"), **_whole(samples))
        elif solve and target is not None:
            result = model.solve(solve, target, **_whole(samples))
        else:
            result = model.reliability(**_whole(samples))
    run.show(result)


@partial(add_command, app)
def sample(
    file: File,
    response: Response = None,
    constants: Constants = None,
    samples: Annotated[float | None, _samples("[default: 100]")] = None,
    strata: Annotated[str, typer.Option(help="means or medians.")] = "means",
    seed: Seed = 0,
    form: Annotated[
        str | None, typer.Option("--format", help="table, json or csv. [default: csv to a .csv file]")
    ] = None,
    output: OutputOption = None,
    plot: Plot = None,
) -> None:
    """A Latin hypercube with its responses and moments. As CSV, it is a plan for an outside solver."""
    form = (form or ("csv" if output and output.suffix.lower() == ".csv" else "table")).lower()
    if form not in ("table", "json", "csv"):
        raise InputError.of("format", "is not a format here", form, "table, json or csv")
    run = _Run(form, output, plot, file)
    with run.model(file, response, constants, seed) as model:
        result = model.sample(strata=strata, **_whole(samples))
    run.show(result)


@partial(add_command, app)
def sensitivity(
    file: File,
    response: Response = None,
    constants: Constants = None,
    samples: Annotated[float | None, _samples("Of each of Sobol's matrices. [default: 16384]")] = None,
    results: Results = None,
    decimal: DecimalOption = None,
    seed: Seed = 0,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    plot: Plot = None,
) -> None:
    """Which variables drive the response: rank correlations and Sobol indices."""
    run = _Run(form, output, plot, file, results)
    with run.model(file, None, constants, seed) as model:
        table = run.results(results, response, decimal)
        result = model.sensitivity(results=table, response=response, **_whole(samples))
    run.show(result)


@partial(add_command, app)
def design(
    file: File,
    response: Response = None,
    constants: Constants = None,
    alpha: Annotated[float, typer.Option(help="The resistance's sensitivity factor.")] = 0.8,
    beta: Annotated[float, typer.Option(help="The target reliability index.")] = 3.8,
    samples: Annotated[float | None, _samples("To fit the chaos expansion to. [default: 256]")] = None,
    results: Results = None,
    decimal: DecimalOption = None,
    seed: Seed = 0,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    plot: Plot = None,
) -> None:
    """The design value of a resistance, by ECoV, by a chaos expansion and by sampling."""
    run = _Run(form, output, plot, file, results)
    with run.model(file, None, constants, seed) as model:
        table = run.results(results, response, decimal)
        result = model.design(alpha=alpha, beta=beta, results=table, response=response, **_whole(samples))
    run.show(result)


@partial(add_command, app)
def identify(
    file: File,
    data: Annotated[Path, typer.Option(help="A table of constants and measured responses, and any specimen.")],
    method: Annotated[str, typer.Option(help="least-squares or network.")] = "least-squares",
    noise: Annotated[float, typer.Option(help="The relative noise that the network is trained with.")] = 0.02,
    constants: Constants = None,
    decimal: DecimalOption = None,
    seed: Seed = 0,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    plot: Plot = None,
) -> None:
    """The model's variables, from measured responses."""
    run = _Run(form, output, plot, file, data)
    with run.model(file, None, constants, seed) as model:
        result = model.identify(run.data(data, decimal), method=method, noise=noise)
    run.show(result)


@partial(add_command, app)
def paris(
    data: Annotated[Path, typer.Argument(help="A table of crack_mm and cycles, and any specimen.")],
    stress_range_mpa: Annotated[float, typer.Option(help="The constant range of the tests.")],
    geometry_factor: Annotated[str, typer.Option(help="A number, or an expression in the crack size a.")] = "1",
    cycles_per_year: Annotated[float | None, typer.Option(help="For the study. [default: 1e4]")] = None,
    study: Annotated[Path | None, typer.Option(help="Write a study with these constants to this TOML file.")] = None,
    decimal: DecimalOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    plot: Plot = None,
) -> None:
    """Fit Paris' constants to tests of crack growth."""
    from genrbi.readers.models import read_growth_tests
    from genrbi.reports.model_text import study_toml
    from genrbi.studies.paris_fit import fit_paris

    run = _Run(form, output, plot, data)
    test = given(stress_range_mpa=stress_range_mpa, geometry_factor=geometry_factor, cycles_per_year=cycles_per_year)
    result = fit_paris(run.columns(read_growth_tests(data, decimal)), **test)
    if study:
        write([study_toml(result.study).encode()], study)
    run.show(result)
