"""Commands that give plans."""

from pathlib import Path
from typing import Annotated, Any

import typer

from genrbi._core.errors import InputError
from genrbi.cli.console import (
    QUIET_SECONDS,
    DatabaseOption,
    Format,
    FormatOption,
    OutputOption,
    one_answer,
    opened,
    progress_bars,
    show,
    write,
)
from genrbi.cli.hot_spot_options import hot_spot_options
from genrbi.cli.options import given, text_options, with_options
from genrbi.cli.programmes import (
    COMPANION_OPTIONS,
    LIMIT_OPTIONS,
    PRESENTATION_OPTIONS,
    REGISTER_OPTIONS,
    STRUCTURE_OPTION,
    ProgrammeFormatOption,
    programme_format,
    show_programme,
    with_one_table,
)

_HOT_SPOT = hot_spot_options()
_PROGRAMME = text_options(
    {
        "baseline_interval_years": ("YEARS", "The fixed interval to compare with. [default: 5]"),
        **STRUCTURE_OPTION,
        "cost_campaign": ("NUMBER", "Of mobilising in a year. With it, the campaigns are chosen."),
        "cost_access": ("NUMBER|JSON", 'Of opening an access group, or such as {"tank 3": 5e3}.'),
        **LIMIT_OPTIONS,
    }
)
_REGISTER = "A register as CSV, TSV, xlsx, ods or xls; a JSON list; or a programme that was saved as JSON."
_FOR_ONE_HOT_SPOT = {"log": "--history", "words": "genrbi's own names", "decisions": "--inspection-years"}


def _refuse_companions_of_none(register: Path | None, companions: dict[str, Any]) -> None:
    for name in () if register else companions:
        fault = f"{'go' if name == 'decisions' else 'goes'} with a register"
        raise InputError.of(name, fault, allowed=f"{_FOR_ONE_HOT_SPOT[name]}, for one hot spot")


def _refuse_for_one_hot_spot(shown: dict[str, Any]) -> None:
    """Its answer is whole, so it needs no account."""
    for name, value in shown.items():
        if name != "account" and (name, value.strip().lower()) != ("headers", "titles"):
            allowed = "genrbi sensitivity, for one hot spot" if name == "other_models" else "a report or a workbook"
            raise InputError.of(name, "goes with a register or a report", value, allowed)


@with_options(
    options=_PROGRAMME,
    shown=PRESENTATION_OPTIONS,
    companions=COMPANION_OPTIONS,
    reading=REGISTER_OPTIONS,
    fields=_HOT_SPOT,
)
def plan(
    *,
    register: Annotated[Path | None, typer.Argument(help=_REGISTER)] = None,
    database: DatabaseOption = None,
    form: ProgrammeFormatOption = None,
    shown: dict[str, Any],
    output: OutputOption = None,
    options: dict[str, Any],
    companions: dict[str, Any],
    reading: dict[str, Any],
    fields: dict[str, Any],
) -> None:
    """Plan one hot spot, or a whole register.

    For a register, the hot spot's options fill in for the columns and cells that it lacks. If any row is
    refused, the others are still planned and the exit code is 2.

    \b
    One hot spot, whose calculated life is 3 times its service life:
      genrbi plan --detail F --fdf 3 --thickness-mm 25
    A structure in service, with its life extended:
      genrbi plan register.csv --log log.csv --commissioned-year 1998 \\
        --current-year 2026 --service-life-years "to 2040"
    The report to sign, or a programme to keep for packs and comparisons:
      genrbi plan register.csv --output report.html
      genrbi plan register.csv --output programme.json
    """
    from genrbi.hot_spots.request import HotSpot
    from genrbi.reports.text import plan_text

    companions = with_one_table(companions)
    form = programme_format(form, output, register, companions)
    options |= reading
    _refuse_companions_of_none(register, companions)
    if register is None and form in ("text", "json"):
        _refuse_for_one_hot_spot(shown)
        hot_spot = HotSpot.parse(fields | options)
        answer = one_answer(database, lambda loaded: loaded.plan(hot_spot))
        show(answer.to_dict(), plan_text(answer), form, output)
        return
    from genrbi.programmes.programme import plan_with_options
    from genrbi.readers.hot_spots import read_hot_spots
    from genrbi.readers.sources import Files
    from genrbi.reports.presentation import Presentation

    presentation = Presentation.taken_from(shown, form)
    if register is None:
        hot_spots: Any = [HotSpot.parse(fields)]
    else:
        options |= fields
        hot_spots = read_hot_spots(Files.of(register, **companions), options)
    loaded = opened(database)
    with progress_bars() as progress:
        programme = plan_with_options(loaded, hot_spots, options, progress if len(hot_spots) > 5000 else None)
    del hot_spots  # A large register's memory is then free for the report.
    show_programme(programme, form, output, presentation)


@with_options(options=_PROGRAMME, companions=COMPANION_OPTIONS, reading=REGISTER_OPTIONS, fields=_HOT_SPOT)
def check(
    *,
    register: Annotated[Path, typer.Argument(help=_REGISTER)],
    database: DatabaseOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    options: dict[str, Any],
    companions: dict[str, Any],
    reading: dict[str, Any],
    fields: dict[str, Any],
) -> None:
    """Say how a register and its log would be read, without planning them.

    It takes the options of `genrbi plan`. If any row would be refused, the exit code is 2.
    """
    from genrbi.programmes.checking import check_with_options
    from genrbi.readers.hot_spots import read_hot_spots
    from genrbi.readers.sources import Files
    from genrbi.reports.accounts import check_text

    options |= fields | reading
    hot_spots = read_hot_spots(Files.of(register, **with_one_table(companions)), options)
    answer = check_with_options(opened(database), hot_spots, options, lambda: None)
    show(answer.to_dict(), check_text(answer), form, output)
    if answer.errors:
        raise typer.Exit(2)


def compare(
    old: Annotated[Path, typer.Argument(help="The earlier programme, as JSON.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
) -> None:
    """Say what changed between two programmes, and why: inputs, findings or database."""
    from genrbi._core.json import parse_json
    from genrbi._core.text import decode_text
    from genrbi.programmes.changes import compare_programmes
    from genrbi.readers.files import file_bytes
    from genrbi.reports.changes_text import changes_text

    def document(path: Path, name: str) -> Any:
        return parse_json(decode_text(file_bytes(path, name), name=name), name)

    changes = compare_programmes(document(old, "old"), document(new, "new"))
    show(changes.to_dict(), changes_text(changes), form, output)


def template(output: OutputOption = None) -> None:
    """Print a blank register."""
    from genrbi.reports.outputs import TEMPLATE

    write([TEMPLATE], output)


@with_options(fields=hot_spot_options("inspection_years"))
def evaluate(
    *,
    inspection_years: Annotated[str, typer.Option(metavar="YEARS", help="Years of service, such as 5,10,15.")],
    inspection_methods: Annotated[
        str | None, typer.Option(metavar="JSON", help="With --ndt-options: the method of each of those years.")
    ] = None,
    database: DatabaseOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    fields: dict[str, Any],
) -> None:
    """Give the probabilities and costs of your own inspection years."""
    from genrbi.hot_spots.request import GivenPlan
    from genrbi.reports.text import plan_text

    request = GivenPlan.parse(fields | given(inspection_years=inspection_years, inspection_methods=inspection_methods))
    answer = one_answer(database, lambda loaded: loaded.evaluate(request))
    show(answer.to_dict(), plan_text(answer), form, output)


@with_options(fields=hot_spot_options("inspection_years", "decision_table"))
def thresholds(
    *,
    database: DatabaseOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    fields: dict[str, Any],
) -> None:
    """Compare every threshold and fixed intervals for one hot spot."""
    from genrbi.hot_spots.request import HotSpot
    from genrbi.reports.text import comparison_text

    hot_spot = HotSpot.parse(fields)
    answer = one_answer(database, lambda loaded: loaded.thresholds(hot_spot))
    show(answer.to_dict(), comparison_text(answer), form, output)


@with_options(options=_PROGRAMME, companions=COMPANION_OPTIONS, reading=REGISTER_OPTIONS, fields=_HOT_SPOT)
def sensitivity(
    *,
    register: Annotated[Path | None, typer.Argument(help=_REGISTER)] = None,
    database: DatabaseOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    options: dict[str, Any],
    companions: dict[str, Any],
    reading: dict[str, Any],
    fields: dict[str, Any],
) -> None:
    """Show how a hot spot's plan, or a register's, fares under other crack models and other inputs.

    It takes the options of `genrbi plan`.
    """
    from genrbi.hot_spots.request import HotSpot
    from genrbi.reports.text import sensitivity_text

    _refuse_companions_of_none(register, companions)
    options |= reading | fields
    if register is None:
        hot_spot = HotSpot.parse(options)
        answer = opened(database).sensitivity(hot_spot)
        show(answer.to_dict(), sensitivity_text(answer), form, output)
        return
    from genrbi.readers.programmes import register_sensitivity
    from genrbi.reports.programme_text import register_sensitivity_text

    loaded = opened(database)
    with progress_bars(QUIET_SECONDS) as progress:
        of_all = register_sensitivity(loaded, register, progress=progress, **with_one_table(companions), **options)
    show(of_all.to_dict(), register_sensitivity_text(of_all), form, output)
    if of_all.errors:
        raise typer.Exit(2)


def study(
    file: Annotated[Path, typer.Argument(help="A study, in TOML or JSON.")],
    engine: Annotated[
        str | None, typer.Option(help="quadrature or monte-carlo. [default: the file's, else quadrature]")
    ] = None,
    samples: Annotated[float, typer.Option(help="Monte Carlo samples.")] = 2_000_000,
    seed: Annotated[int, typer.Option(help="The Monte Carlo seed.")] = 0,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
) -> None:
    """Plan one fully stated model, without a database."""
    from genrbi.reports.text import plan_text
    from genrbi.studies.running import run_study

    # Read as a float so that 2e6 is accepted.
    if not float(samples).is_integer():
        raise InputError.of("samples", "must be a whole number", samples)
    answer = run_study(file, engine=engine, samples=int(samples), seed=seed)
    show(answer.to_dict(), plan_text(answer), form, output)
