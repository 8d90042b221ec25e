"""Reading a register of 100,000 rows, against the plain readers that only give its cells."""

import csv
import random

import openpyxl
import xlsxwriter
from measuring import cpu_seconds, side_by_side

import genrbi
from genrbi._core.collector import collecting_rarely
from genrbi.readers.workbooks import read_workbook

ROWS = 100_000
HEADER = ["Hot spot", "S-N curve", "Environment", "Thickness (mm)", "Fatigue life (years)", "Service life (years)"]


def _rows(count):
    draw = random.Random(1)
    for number in range(count):
        detail = draw.choice(["D", "E", "F", "T"])
        environment = draw.choice(["air", "seawater_cp"])
        yield [f"HS-{number}", detail, environment, draw.randint(12, 60), round(draw.uniform(30, 400), 2), 25]


def write_registers(text, book, count=ROWS):
    rows = [HEADER, *_rows(count)]
    with text.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    with xlsxwriter.Workbook(book) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def _csv_cells(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def _openpyxl_cells(path):
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    cells = list(book.active.values)
    book.close()
    return cells


@collecting_rarely()
def run(table, folder):
    """Python's collector of cycles is held back for the baselines too, as `read_register` holds it back."""
    text = folder / "register.csv"
    book = folder / "register.xlsx"
    write_registers(text, book)

    ours, theirs = side_by_side(lambda: genrbi.read_register(text), lambda: _csv_cells(text), clock=cpu_seconds)
    table.add_times("Read a CSV register of 100,000 rows", ours, "`csv.reader`'s cells", theirs, at_most=25)

    cells, register, theirs = side_by_side(
        lambda: read_workbook(book.read_bytes(), "register"),
        lambda: genrbi.read_register(book),
        lambda: _openpyxl_cells(book),
        rounds=3,
        clock=cpu_seconds,
    )
    table.add_times("Read the cells of the same register as xlsx", cells, "openpyxl's cells", theirs, at_least=1.5)
    table.add_times("Read that xlsx register", register, "openpyxl's cells", theirs, at_least=1)
