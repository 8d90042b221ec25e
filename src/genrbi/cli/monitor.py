"""Commands that turn gauge records into new plans."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from genrbi.cli.console import (
    DatabaseOption,
    Format,
    FormatOption,
    OutputOption,
    opened,
    show,
    write,
)
from genrbi.cli.help import GroupedHelp, add_command
from genrbi.cli.hot_spot_options import hot_spot_options
from genrbi.cli.options import text_options, with_options
from genrbi.cli.programmes import TABLE_OPTIONS

if TYPE_CHECKING:
    from genrbi.monitoring.replanning import MonitoredPlan

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="From gauge records to a new plan.")


_RECORD_OPTIONS = {
    **text_options(
        {
            "sampling_rate_hz": ("NUMBER", "For a record with no times, or rounded ones."),
            "unit": ("NAME", "MPa, kPa, ksi, microstrain, m/m and so on, where the record does not say."),
            "youngs_modulus_mpa": ("NUMBER", "Turns strain into stress. [default: 210000]"),
            "channel": ("NAME", "The record's column, or the mode table's row for the hot spot."),
            "missing_value": ("NUMBER", "The number that the logger writes for a lost reading, not an overload."),
            "duration_s": ("NUMBER", "The time that a table of counted ranges covers."),
            "exclude": ("NAMES", "Gauges to leave out of virtual sensing, such as G2,G5."),
            "use_modes": ("NAMES", "The modes to use, such as 1,2. [default: all]"),
        }
    ),
    "skip_gaps": Annotated[
        bool | None, typer.Option("--skip-gaps", help="Skip and report gaps, NaN and frozen stretches.")
    ],
    "keep_flat": Annotated[bool | None, typer.Option("--keep-flat", help="A stretch of one value is real.")],
    **TABLE_OPTIONS,
}
_UPDATE_OPTIONS = text_options(
    {
        "sn_class": ("NAME", "The S-N class, where --detail names none."),
        "cov_floor": ("NUMBER", "The stress CoV that gauges cannot remove. [default: 0.1]"),
        "record_year": ("YEAR", "With --load-changes: when the record ends. [default: the current year]"),
    }
)
_MODES = "A table of mode shapes; the record's columns are then gauges."
RecordArgument = Annotated[Path, typer.Argument(help="A record as text, a workbook or .npy; or counted cycles.")]
ModesOption = Annotated[Path | None, typer.Option(help=_MODES)]


@partial(add_command, app)
@with_options(reading=_RECORD_OPTIONS)
def cycles(
    *,
    record: RecordArgument,
    modes: ModesOption = None,
    form: FormatOption = Format.TABLE,
    output: OutputOption = None,
    reading: dict[str, Any],
) -> None:
    """Count a record's stress cycles (ASTM E1049 rainflow). The JSON can stand in for the record later."""
    from genrbi.readers.records.counting import read_cycles
    from genrbi.reports.monitoring_text import cycles_text

    counted = read_cycles(record, modes, **reading)
    show(counted.to_dict(), cycles_text(counted), form, output)


@partial(add_command, app)
@with_options(reading=_RECORD_OPTIONS)
def sense(
    *,
    record: Annotated[Path, typer.Argument(help="A record with a column for each gauge.")],
    modes: Annotated[Path, typer.Option(help=_MODES)],
    form: FormatOption = Format.TABLE,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write the hot spot's record as CSV.")] = None,
    reading: dict[str, Any],
) -> None:
    """Expand gauges to a hot spot, and check each gauge against the others."""
    from genrbi.readers.records.counting import count_without_frozen, sensed_record
    from genrbi.readers.records.options import RecordOptions
    from genrbi.reports.monitoring_text import sensing_text
    from genrbi.reports.text import notice_lines, paragraphs

    options = RecordOptions.parse(reading)
    counted, skipped = count_without_frozen(record, modes, options)
    assert counted.sensing is not None
    if output:
        write(sensed_record(record, modes, options, counted, skipped), output)
    document = {name: part for name, part in counted.to_dict().items() if name in ("sensing", "notices", "warnings")}
    show(document, paragraphs(sensing_text(counted.sensing), notice_lines(counted.notices)), form)


def _monitored_command(
    name: str, summary: str, present: Callable[["MonitoredPlan"], tuple[dict[str, Any], str]]
) -> None:
    @app.command(name, cls=GroupedHelp, help=summary, short_help=summary)
    @with_options(options=_UPDATE_OPTIONS, reading=_RECORD_OPTIONS, fields=hot_spot_options())
    def command(
        *,
        record: RecordArgument,
        modes: ModesOption = None,
        options: dict[str, Any],
        database: DatabaseOption = None,
        form: FormatOption = Format.TABLE,
        output: OutputOption = None,
        reading: dict[str, Any],
        fields: dict[str, Any],
    ) -> None:
        from genrbi.hot_spots.request import HotSpot
        from genrbi.monitoring.replanning import update_from_monitoring
        from genrbi.readers.records.counting import read_cycles

        hot_spot = HotSpot.parse(fields)
        loaded = opened(database)
        result = update_from_monitoring(loaded, read_cycles(record, modes, **reading), hot_spot, **options)
        show(*present(result), form, output)


def _update_only(result: "MonitoredPlan") -> tuple[dict[str, Any], str]:
    from genrbi.reports.monitoring_text import update_text

    document = {name: part for name, part in result.to_dict().items() if name not in ("before", "after")}
    return document, update_text(result)


def _both_plans(result: "MonitoredPlan") -> tuple[dict[str, Any], str]:
    from genrbi.reports.monitoring_text import monitored_text

    return result.to_dict(), monitored_text(result)


_monitored_command("update", "Update a hot spot's FDF and stress CoV from a record or saved cycles.", _update_only)
_monitored_command("plan", "Go from a record to a new plan, shown beside the old one.", _both_plans)
