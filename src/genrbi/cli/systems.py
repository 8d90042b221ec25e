"""The command that plans a whole structure."""

from pathlib import Path
from typing import Annotated, Any

import typer

from genrbi.cli.console import QUIET_SECONDS, DatabaseOption, OutputOption, opened, progress_bars
from genrbi.cli.hot_spot_options import hot_spot_options
from genrbi.cli.options import text_options, with_options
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

_SYSTEM = text_options(
    {
        "system_threshold": ("NUMBER", "The annual probability of collapse. [default: 1e-4]"),
        "intact_collapse_probability": ("NUMBER", "With no hot spot failed. [default: 0]"),
        "correlation": ("NUMBER", "Of ln life within a group, 0 to 0.95. [default: 0]"),
        "future_credit": ("true|false", "Whether planned inspections count for other hot spots."),
        "failures_found": ("NAME", "at_inspection or within_year. [default: at_inspection]"),
        "survey_interval_years": ("NUMBER", "Of a survey that finds failed members."),
        **STRUCTURE_OPTION,
        "cost_campaign": ("NUMBER", "Of mobilising in a year. [default: 0]"),
        "cost_collapse": ("NUMBER", "[default: 0]"),
        "cost_access": (
            "NUMBER|JSON",
            "Of reaching an access group, or else a group, in a year: one cost, or by name.",
        ),
        **LIMIT_OPTIONS,
        "pair_factor": ("NUMBER|JSON", "What each further failed member of a bay multiplies by. [default: 100]"),
        "stress_increase": ("NUMBER|JSON", "The largest stress ratio in a bay after a member's loss. [default: 1.7]"),
        "combinations": ("PATH", "A table of pushover results for several failed members."),
        "hazard_slope": ("NUMBER", "With rif: the rise in ln(collapse probability) per unit of capacity lost."),
        "shared_correlation": ("NUMBER", "Of ln life between groups, such as turbines. [default: 0]"),
        "group_threshold": ("NUMBER|JSON", "Each group's annual probability of collapse: one number, or by group."),
        "uncorrelated_plan": ("true|false", "Whether to plan at correlation 0 as well. [default: true]"),
    }
)
_HOT_SPOT = hot_spot_options(
    threshold="An annual failure probability for each hot spot, beside the system's. [default: none]",
    threshold_kind="Only annual.",
    target_reliability_index="In place of --threshold, with --threshold-kind annual.",
    collapse_probability="Of the structure once a hot spot has failed, for those that give none.",
    max_threshold="Has no effect on a system.",
    method="checked or direct. [default: checked]",
)


@with_options(
    options=_SYSTEM,
    shown=PRESENTATION_OPTIONS,
    companions=COMPANION_OPTIONS,
    reading=REGISTER_OPTIONS,
    fields=_HOT_SPOT,
)
def system(
    *,
    file: Annotated[Path, typer.Argument(help="A system in TOML or JSON, or a register with collapse probabilities.")],
    options: dict[str, Any],
    database: DatabaseOption = None,
    form: ProgrammeFormatOption = None,
    shown: dict[str, Any],
    output: OutputOption = None,
    companions: dict[str, Any],
    reading: dict[str, Any],
    fields: dict[str, Any],
) -> None:
    """Plan a whole structure to a threshold on its probability of collapse.

    Options replace the file's own fields, and a hot spot's options fill in for the hot spots that lack them.

    \b
    Examples:
      genrbi system examples/systems/jacket.toml --output jacket.html
      genrbi system register.csv --collapse-probability 0.01 --correlation 0.5
    """
    from genrbi.programmes.system_programme import system_programme
    from genrbi.readers.systems import plan_source, system_from_file, with_combinations_read
    from genrbi.reports.presentation import Presentation

    companions = with_one_table(companions)
    form = programme_format(form, output, file, companions)
    presentation = Presentation.taken_from(shown, form)
    source = with_combinations_read(system_from_file(file, fields | options | companions | reading))
    loaded = None if "study" in source.fields else opened(database)
    with progress_bars(QUIET_SECONDS) as progress:
        plan = plan_source(loaded, source, lambda: None, progress)
    show_programme(system_programme(plan), form, output, presentation)
