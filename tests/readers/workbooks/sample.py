"""One synthetic workbook with all that a reader must notice, written by XlsxWriter.

The files beside this one are that workbook as LibreOffice saves it. To make them again, run this script in its
folder, with LibreOffice installed.
"""

import datetime
import io
import subprocess
import tempfile
from pathlib import Path

import xlsxwriter

# A number format, a value under it, and the text that a reader should give.
FORMATS = [
    ("General", 0.1 + 0.2, "0.3"),
    ("0.0", 12.3456, "12.3456"),
    ("0.00E+00", 1e-5, "1e-05"),
    ("#,##0", 1250, "1250"),
    ("0%", 0.025, "2.5%"),
    ('0"%"', 5, "5%"),
    ("0000", 12, "0012"),
    ('"HS-"000', 12, "HS-012"),
    ('"R"000', 12, "R012"),
    ('"R"\\ #,##0', 1250, "1250"),
    ("00\\-000", 12034, "12-034"),
    ('0" months"', 720, "720 months"),
    ('0.0\\ "mm"', 25.45, "25.45 mm"),
    ('General" days"', 90, "90 days"),
    ('0.00\\"', 1.5, '1.5"'),
    ('">"0', 1000, ">1000"),
    ('[>1000]">1000";0', 5000, ">1000"),
    ('[>1000]">1000";0', 60, "60"),
    ('[<1]"<1";[>=100]0" y";0.0" years"', 45.5, "45.5 years"),
    ('0;-0;"n/a"', 0, "n/a"),
    ('#,##0.00\\ "€"', 1250.5, "1250.5"),
    ("[$€-407]\\ #,##0.00", 1250.5, "1250.5"),
    ('"kr"\\ #,##0', 1250, "1250"),
    ("#,##0\\ [$NOK]", 1250, "1250"),
    ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', 1250, "1250"),
    ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', -3, "-3"),
    ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', 0, "0"),
    ("0;[Red]\\-0", -4, "-4"),
    ('#,##0," k€"', 5400, "5400"),
    ('0.000," m"', 25, "0.025 m"),
    ('0" k€"', 5, "5 k€"),
    ("# ?/?", 1.5, "1.5"),
    (";;;", 7, "7"),
    ('@" months"', "720", "720 months"),
    ("dd/mm/yy", datetime.date(2023, 6, 1), "2023-06-01"),
    ("mmm\\ yyyy", datetime.date(2023, 6, 1), "2023-06-01"),
    ("yyyy-mm-dd hh:mm", datetime.datetime(2023, 6, 1, 14, 30), "2023-06-01 14:30:00"),
    ("hh:mm:ss.0", datetime.time(0, 0, 1, 500_000), "00:00:01.500000"),
    ("[h]:mm", 1.5, "1 day, 12:00:00"),
]


def _register(book):
    sheet = book.add_worksheet("Register")
    struck = book.add_format({"font_strikeout": True})
    raised = book.add_format({"font_script": 1})
    sheet.write_row("A1", ["Id", "Zone", "Old life", "Life"])
    sheet.merge_range("E1:F1", "Remarks")
    sheet.write_row("A2", [" Bø 1 ", None, 1, 60])
    sheet.write_row("A3", ["Hidden", None, 2, 600])
    sheet.merge_range("B2:B3", "Splash")
    sheet.set_row(2, options={"hidden": True})
    sheet.write_row("A5", ["Struck", "Air", 3, 40], struck)
    sheet.write("A6", "Corrected")
    sheet.write("C6", 400, struck)
    sheet.write_rich_string("D6", struck, "400", book.add_format(), " 120")
    sheet.write_row("A7", ["Formulas", True])
    sheet.write_formula("C7", "=1/0", None, "#DIV/0!")
    sheet.write_formula("D7", "=D2*2", None, 120)
    sheet.write("A8", "Two\nlines  apart")
    sheet.write_rich_string("D8", "45", raised, "1")
    sheet.set_column("C:C", options={"hidden": True})
    sheet.write_comment("D2", "Crack found in 2023")
    sheet.write_comment("F9", "On an empty cell")


def _filtered(book):
    sheet = book.add_worksheet("Filtered")
    sheet.write_column("A1", ["Zone", "Air", "Splash", "Air"])
    sheet.autofilter("A1:A4")
    sheet.filter_column("A", "x == Air")
    sheet.set_row(2, options={"hidden": True})
    sheet.hide()


def _formats(book):
    sheet = book.add_worksheet("Formats")
    sheet.set_column("A:A", 30)
    for row, (code, value, _) in enumerate(FORMATS):
        sheet.write(row, 0, value, book.add_format({"num_format": code}))


def sample(dates_from_1904=False):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"date_1904": dates_from_1904}) as book:
        for add_sheet in (_register, _filtered, _formats):
            add_sheet(book)
    return file.getvalue()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, from_1904 in (("libreoffice", False), ("libreoffice-1904", True)):
            source = Path(folder, f"{name}.xlsx")
            source.write_bytes(sample(from_1904))
            for kind in ("ods", "xls") if from_1904 else ("xlsx", "ods", "xls"):
                subprocess.run(["soffice", "--headless", "--convert-to", kind, source], check=True)
