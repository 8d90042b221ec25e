"""Commands that give plans."""

from pathlib import Path
from typing import Annotated, Any

import typer

from genrbi.cli.console import DatabaseOption, Format, FormatOption, OutputOption, opened, show
from genrbi.cli.hot_spot_options import with_hot_spot_options


@with_hot_spot_options
def plan(
    fields: dict[str, Any],
    database: DatabaseOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
) -> None:
    """Plan one hot spot.

    For example: genrbi plan --detail F --fdf 3 --thickness-mm 25
    """
    from genrbi.database.request import HotSpot
    from genrbi.tables.text import plan_text

    hot_spot = HotSpot.parse(fields)
    answer = opened(database).plan(hot_spot)
    show(answer.to_dict(), plan_text(answer), form, output)


@with_hot_spot_options
def evaluate(
    fields: dict[str, Any],
    inspection_years: Annotated[str, typer.Option(metavar="YEARS", help="Years of service, such as 5,10,15.")],
    database: DatabaseOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
) -> None:
    """Give the probabilities and costs of your own inspection years."""
    from genrbi.database.request import GivenPlan
    from genrbi.tables.text import plan_text

    given = GivenPlan.parse(fields | {"inspection_years": inspection_years})
    answer = opened(database).evaluate(given)
    show(answer.to_dict(), plan_text(answer), form, output)


@with_hot_spot_options
def thresholds(
    fields: dict[str, Any],
    database: DatabaseOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
) -> None:
    """Compare every threshold and fixed intervals for one hot spot."""
    from genrbi.database.request import HotSpot
    from genrbi.tables.text import comparison_text

    hot_spot = HotSpot.parse(fields)
    answer = opened(database).thresholds(hot_spot)
    show(answer.to_dict(), comparison_text(answer), form, output)


def study(
    file: Annotated[Path, typer.Argument(help="A study, in TOML or JSON.")],
    engine: Annotated[str, typer.Option(help="quadrature or monte-carlo.")] = "quadrature",
    samples: Annotated[float, typer.Option(help="Monte Carlo samples.")] = 2_000_000,
    seed: Annotated[int, typer.Option(help="The Monte Carlo seed.")] = 0,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
) -> None:
    """Plan one fully stated model, without a database."""
    from genrbi._errors import InputError
    from genrbi.planning.study import run_study
    from genrbi.tables.text import plan_text

    # Read as a float so that 2e6 is accepted.
    if not float(samples).is_integer():
        raise InputError.of("samples", "must be a whole number", samples)
    answer = run_study(file, engine=engine, samples=int(samples), seed=seed)
    show(answer.to_dict(), plan_text(answer), form, output)
