"""The command that plans a whole structure."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from genrbi.cli.console import DatabaseOption, OutputOption, opened
from genrbi.cli.hot_spot_options import with_hot_spot_options
from genrbi.cli.programmes import (
    ColumnsOption,
    DecimalOption,
    EncodingOption,
    HeadersOption,
    LogOption,
    LogSheetOption,
    ProgrammeFormatOption,
    SheetOption,
    StructureOption,
    WordsOption,
    check_headers,
    given,
    programme_format,
    show_programme,
)


def _number(text: str) -> Any:
    return typer.Option(metavar="NUMBER", help=text)


@partial(
    with_hot_spot_options,
    threshold="An annual failure probability for each hot spot, beside the system's. [default: none]",
    threshold_kind="Only annual.",
    target_reliability_index="In place of --threshold, with --threshold-kind annual.",
    max_threshold="Has no effect on a system.",
    method="checked or direct. [default: checked]",
)
def system(
    fields: dict[str, Any],
    file: Annotated[Path, typer.Argument(help="A system in TOML or JSON, or a register with collapse probabilities.")],
    system_threshold: Annotated[str | None, _number("The annual probability of collapse. [default: 1e-4]")] = None,
    intact_collapse_probability: Annotated[str | None, _number("With no hot spot failed. [default: 0]")] = None,
    collapse_probability: Annotated[str | None, _number("For the hot spots that give none.")] = None,
    correlation: Annotated[str | None, _number("Of ln life within a group, 0 to 0.95. [default: 0]")] = None,
    future_credit: Annotated[
        str | None, typer.Option(metavar="true|false", help="Whether planned inspections count for other hot spots.")
    ] = None,
    failures_found: Annotated[
        str | None, typer.Option(metavar="NAME", help="at_inspection or within_year. [default: at_inspection]")
    ] = None,
    survey_interval_years: Annotated[str | None, _number("Of a survey that finds failed members.")] = None,
    structure: StructureOption = None,
    cost_campaign: Annotated[str | None, _number("Of mobilising in a year. [default: 0]")] = None,
    cost_collapse: Annotated[str | None, _number("[default: 0]")] = None,
    database: DatabaseOption = None,
    form: ProgrammeFormatOption = None,
    headers: HeadersOption = "titles",
    output: OutputOption = None,
    log: LogOption = None,
    words: WordsOption = None,
    sheet: SheetOption = None,
    log_sheet: LogSheetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Plan a whole structure to a threshold on its probability of collapse.

    Options replace the file's own fields, and a hot spot's options fill in for the hot spots that lack them.
    """
    from genrbi.programmes.system_programme import system_programme
    from genrbi.readers.systems import plan_source, system_from_file

    form = programme_format(form, output, file, log, words)
    check_headers(headers, form)
    options = given(
        system_threshold=system_threshold,
        intact_collapse_probability=intact_collapse_probability,
        collapse_probability=collapse_probability,
        correlation=correlation,
        future_credit=future_credit,
        failures_found=failures_found,
        survey_interval_years=survey_interval_years,
        structure=structure,
        cost_campaign=cost_campaign,
        cost_collapse=cost_collapse,
        log=log,
        words=words,
        sheet=sheet,
        log_sheet=log_sheet,
        encoding=encoding,
        decimal=decimal,
        columns=columns,
    )
    source = system_from_file(file, fields | options)
    plan = plan_source(None if "study" in source.fields else opened(database), source, lambda: None)
    show_programme(system_programme(plan), form, output, headers)
