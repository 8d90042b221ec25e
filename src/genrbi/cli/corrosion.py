"""The command that plans the gauging of a corroding plate."""

from typing import Any

from genrbi.cli.console import Format, FormatOption, OutputOption, show
from genrbi.cli.hot_spot_options import CORROSION_OPTIONS
from genrbi.cli.options import text_options, with_options


@with_options(fields=text_options(CORROSION_OPTIONS))
def corrosion(*, form: FormatOption = Format.TABLE, output: OutputOption = None, fields: dict[str, Any]) -> None:
    """Plan the thickness gauging of a corroding plate. It needs no database.

    For example: genrbi corrosion --allowance-mm 4 --rate-mm-per-year 0.15 --coating-life-years 10
    """
    from genrbi.corrosion.planner import plan_corrosion
    from genrbi.reports.text import plan_text

    answer = plan_corrosion(fields)
    show(answer.to_dict(), plan_text(answer), form, output)
