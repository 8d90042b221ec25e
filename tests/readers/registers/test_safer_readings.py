"""Files that can be read in two ways. The safer reading is taken, or the row is refused or has a danger."""

import io
import struct
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.styles import Font
from readers.test_workbooks import ods, ods_cell, ods_row, saved
from support import refusal, workbook

import genrbi

FILES = Path(__file__).with_name("files")
WELDS = "Hot spot,S-N curve,Thickness (mm),Fatigue life (years)\nK1,F,25,60\nK2,F,25,60\n"
PLATE = "Hot spot,Mechanism,Thickness (mm),Allowance (mm),Corrosion rate (mm/year)\nD1,corrosion,16,4,0.1\n"
PLATE_IN_INCHES = "Hot spot,Mechanism,Thickness (in),Allowance (in),Corrosion rate (mpy)\nD1,corrosion,5/8,0.157,4\n"
LISTING = "Joint,Member,Max damage\nN12,N12-N20,0.61\nN12,N12-N31,0.42\nN14,N14-N20,0.05\n"
LOG = "Hot spot,Date,Method,Result,Remarks\n"


def read(register, log=None, **options):
    register, log = (each.encode() if isinstance(each, str) else each for each in (register, log))
    return genrbi.read_register(register, log=log, **options)


def rows(text):
    return [line.split(",") for line in text.splitlines()]


def values(register, name):
    return [entry.fields.get(name) for entry in register.entries]


def doubts(register):
    """For each row, why it is refused or has a danger; "" if it is plain."""
    return [
        " ".join([*map(str, entry.problems), *(each.message for each in entry.notices if each.level == "danger")])
        for entry in register.entries
    ]


def history(register):
    assert doubts(register)[0] == ""
    return [
        {name: value for name, value in past.items() if value is not None} for past in values(register, "history")[0]
    ]


def levels(register, code):
    return [each.level for each in register.notices if each.code == code]


def zero_in_xls(table):
    """xlwt saves empty text as a formula's result, and here that becomes the number 0."""
    book = xlwt.Workbook()
    book.owner = "A spreadsheet"
    book.add_sheet("Notes")
    sheet = book.add_sheet("Data")
    for row, cells in enumerate(table):
        for column, cell in enumerate(cells):
            sheet.write(row, column, xlwt.Formula("1+1") if cell == "=" else 0 if cell == "0" else cell)
    return saved(book).replace(struct.pack("<Q", 0xFFFF000000000003), bytes(8))


def zero_in_ods(table):
    zero = 'office:value-type="float" office:value="0"'
    special = {"0": ods_cell("0", attributes=zero), "=": ods_cell("0", attributes=f'table:formula="of:=1+1" {zero}')}
    return ods("".join(ods_row(*(special.get(cell) or ods_cell(cell) for cell in cells)) for cells in table))


def zero_in_xlsx(table, array=None):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"strings_to_numbers": True}) as book:
        book.calc_on_load = False
        sheet = book.add_worksheet()
        for row, cells in enumerate(table):
            sheet.write_row(row, 0, ["=1+1" if cell == "=" else cell for cell in cells])
        if array:
            sheet.write_array_formula(array, "{=C2:C3/100}")
    return file.getvalue()


@pytest.mark.parametrize("write", [zero_in_xlsx, zero_in_ods, zero_in_xls])
def test_a_formulas_zero_is_no_damage_and_no_loss(write):
    formula, typed = doubts(read(write(rows("id,detail,t,Damage,Inspection cost\nA,F,25,=,1\nB,F,25,0,="))))
    assert ("exactly 0" in formula, typed) == (True, "")
    assert "exactly 0" in doubts(read(PLATE, write(rows("id,Year,Loss\nD1,20,="))))[0]
    assert history(read(PLATE, write(rows("id,Year,Loss\nD1,20,0")))) == [{"loss_mm": 0, "year": 20}]
    crack, clean = doubts(read(WELDS, write(rows("id,Year,Result,Depth\nK1,5,Crack,=\nK2,5,NRI,="))))
    assert ("exactly 0" in crack, clean) == (True, "")


def test_every_zero_of_an_array_formula_and_of_a_saved_file_is_refused():
    array = zero_in_xlsx(rows("id,detail,t,Damage\nA,F,25\nB,F,25"), array="D2:D3")
    for source in (array, FILES / "zero-formula.xlsx"):
        assert ["exactly 0" in doubt for doubt in doubts(read(source))] == [True, True]


def test_a_value_under_a_merged_cell():
    assert ["hidden under a merged cell" in doubt for doubt in doubts(read(FILES / "merged-over.xlsx"))] == [
        False,
        True,
    ]

    def merged_down(table):
        """The last cell of the second row is merged over that of the third."""
        cells = [[ods_cell(cell) for cell in row] for row in table]
        cells[1][-1] = ods_cell(table[1][-1], attributes='table:number-rows-spanned="2"')
        cells[2][-1] = cells[2][-1].replace("table:table-cell", "table:covered-table-cell")
        return ods("".join(ods_row(*row) for row in cells))

    assert doubts(read(merged_down(rows(WELDS)))) == ["", ""]
    assert "60 [hidden: 9]" in doubts(read(merged_down(rows(WELDS.replace("K2,F,25,60", "K2,F,25,9")))))[1]
    assert "merged" in doubts(read(WELDS, merged_down(rows("id,Year,Result\nK1,5,NRI\nK2,5,Crack"))))[1]


def test_escaped_characters():
    register = read(FILES / "escaped-header.xlsx")
    assert (values(register, "stress_cov"), values(register, "id")) == ([0.35], ["Leg A1"])
    text = "id,detail,Thickness_x0020__x0028_cm_x0029_,fdf,stress_x0020_cov\nA,F,2.5,3,0.35\n"
    assert (values(read(text), "thickness_mm"), values(read(text), "stress_cov")) == ([25], [0.35])
    assert values(read(workbook(Data=rows("id,detail,fdf\n_x005F_x0020_ _xD83D__xDE00_,F,3"))), "id") == ["_x0020_ 😀"]


@pytest.mark.parametrize("name", ["far-cell.xlsx", "empty-attribute.xlsx"])
def test_a_stray_cell_or_an_empty_attribute_loses_no_hot_spot(name):
    register = read(FILES / name)
    assert (values(register, "fatigue_life_years"), doubts(register)) == ([60, 200], ["", ""])
    assert ("cell XFD1" in " ".join(register.warnings)) == (name == "far-cell.xlsx")


def test_a_far_cell_that_matters_is_a_danger():
    padded = [line + "," * 2000 for line in WELDS.splitlines()]
    assert doubts(read(f"{padded[0]}\n{padded[1]}\n{padded[2]}crack at toe"))[1].count("crack at toe") == 1
    assert levels(read(f"{padded[0]}Stress CoV\n{padded[1]}0.35\n{padded[2]}"), "column_not_read") == ["danger"]
    far = [ods_row(*map(ods_cell, cells), ods_cell(repeats=1000), ods_cell("x")) for cells in rows(WELDS)]
    assert levels(read(ods("".join(far))), "column_not_read") == ["caution"]


def test_a_listing_has_a_hot_spot_for_each_joint_and_member(database):
    programme = genrbi.plan_programme(database, read(FILES / "joint-member.csv"), detail="T", thickness_mm=25)
    plans = {each["hot_spot"]["id"]: each for each in programme.to_dict()["plans"]}
    assert (list(plans), programme.errors) == (["N12 / N12-N20", "N12 / N12-N31", "N14 / N14-N20"], [])
    assert plans["N12 / N12-N31"]["inspection_years"] == [3, 6, 10, 17]


@pytest.mark.parametrize(
    ("register", "ids"),
    [
        ("Joint,Member,Damage\n1,A,0.1\n,B,0.2\n2,A,0.3", ["1 / A", "1 / B", "2 / A"]),
        ("Node,Brace,Damage\n1,A,0.1\n1,B,0.2", ["1 / A", "1 / B"]),
        ("Joint,Member,Side,Damage\n1,A,Chord,0.1\n1,A,Brace,0.2", ["1 / A / Chord", "1 / A / Brace"]),
        ("Tag,CML,Allowance\nV1,1,3\nV1,2,3", ["V1 / 1", "V1 / 2"]),
        ("Joint,Member,Damage\n1,A,0.1\n2,B,0.2", ["1", "2"]),
        ("Hot spot,Joint,Member,Damage\nH1,1,A,0.1\nH2,1,B,0.2", ["H1", "H2"]),
    ],
)
def test_the_names_in_a_listing(register, ids):
    assert (values(read(register), "id"), any(doubts(read(register)))) == (ids, False)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Joint,Member", "n12,N12-N31"), ("Member,Node", "N12-N31,N12"), ("Hot spot", "N12 / N12-N31"),
     ("Hot spot", "N12/N12-N31"), ("Member", "N12-N31"), ("No,Joint,Member", "1,N12,N12-N31")],
)  # fmt: skip
def test_a_log_refers_to_a_joint_and_a_member(header, cells):
    register = read(LISTING, f"{header},Year,Result\n{cells},5,NRI\n")
    assert ([bool(each) for each in values(register, "history")], register.errors) == ([False, True, False], [])


@pytest.mark.parametrize("cells", ["N12,", "N12,N12-N99"])
def test_a_crack_at_a_joint_puts_all_of_its_members_in_doubt(cells):
    register = read(LISTING, f"Joint,Member,Year,Result\n{cells},5,Crack\n")
    assert ([bool(doubt) for doubt in doubts(register)], len(register.errors)) == ([True, True, False], 1)


def test_another_member_or_a_row_number_gets_no_credit_for_a_hot_spot():
    register = "Joint,Member,Damage\nN1,A,0.1\nN2,B,0.1"
    assert values(read(register, "Joint,Member,Year,Result\nN1,C,5,NRI"), "history") == [None, None]
    numbered = read("Item,Tag,Damage\n1,K1,0.1\n2,K2,0.1", "Item,Tag,Year,Result\n1,K2,5,NRI")
    assert [bool(each) for each in values(numbered, "history")] == [False, True]


def test_findings_that_no_hot_spot_takes():
    assert levels(read(WELDS, f"{LOG}Leg A node 1,2019,MPI,Crack,"), "log_row_unplaced") == ["danger"]
    assert levels(read(WELDS, f"{LOG}K1,2019,MPI,NRI,\nRiser,2019,MPI,Crack,"), "log_row_unplaced") == ["caution"]


def test_fortran_damages(database):
    programme = genrbi.plan_programme(database, read(FILES / "fortran-damage.csv"), detail="T", thickness_mm=25)
    lives = [each["hot_spot"]["fatigue_life_years"] for each in programme.to_dict()["plans"]]
    assert lives == pytest.approx([20 / 0.061204, 20 / 1.075])
    assert "stars" in doubts(read("id,Life,Damage\nA,900,*******"))[0]


@pytest.mark.parametrize("label", ["Total", "TOTAL:", "Sub-total", "Total (10 items)", "3 port Total", "Average"])
def test_totals_are_passed_over(label):
    text = (FILES / "total-row.csv").read_text().replace("Total", label)
    register = read(text, f"Hot spot,Year,Loss\n3P deck,5,0.5\n{label},,0.5\n")
    assert (len(register), any(doubts(register)), register.errors) == (10, False, [])
    assert levels(register, "row_not_read") == ["caution", "caution"]


def test_a_hot_spot_is_not_taken_for_a_total():
    assert values(read("id,Load case,Damage\nA,Total,0.9\nTotal riser,Wave,0.2"), "id") == ["A", "Total riser"]
    assert history(read(PLATE.replace("D1", "Total"), "id,Year,Loss\nTotal,5,1")) == [{"loss_mm": 1, "year": 5}]


@pytest.mark.parametrize(
    ("header", "cell", "is_in_doubt"),
    [
        ("Min reading (mm)", "12.6", True),
        ("Minimum thickness", "12", True),
        ("Reading 2", "3", True),
        ("Point B", "13.1", True),
        ("Grid readings", "15.2; 12.9; 15.0", True),
        ("t min (in)", "0.5", True),
        ("Max pit depth (mm)", "3", True),
        ("Diminution (%)", "20", True),
        ("Remarks", "local min 12.6 at frame 4", True),
        ("Min reading by UT", "12", True),
        ("Thickness under coating", "12", True),
        ("Damage depth", "4", True),
        ("Remarks", "heavy pitting", True),
        ("Remarks", "incl. coating", True),
        ("Coating thickness", "0.3", False),
        ("Reading date", "2020-05-03", False),
        ("Min required thickness", "13", True),
        ("Min required thickness", "12", False),
        ("Previous thickness", "15.5", False),
        ("Thinning (%)", "6", False),
        ("Frame", "12", False),
        ("Temperature (°C)", "12", False),
        ("Remaining life (years)", "12", False),
        ("Remarks", "frame 12, coating partly gone", False),
    ],
)
def test_a_thinner_reading_in_an_unread_column(header, cell, is_in_doubt):
    header = header.replace("Diminution", "Max diminution")
    log = f'Hot spot,Year,Measured thickness (mm),{header}\nD1,20,15.0,"{cell}"\n'
    assert (header in doubts(read(PLATE, log))[0]) == is_in_doubt
    assert history(read(PLATE, log, words={"headers": {header: ""}})) == [{"remaining_mm": 15, "year": 20}]


def test_once_its_column_is_named_the_thinnest_reading_is_used():
    log = "Hot spot,Year,Measured thickness (mm),Min reading (mm)\nD1,10,15.4,\nD1,20,15.0,12.6\n"
    for named in ({"words": {"headers": {"Min reading": "remaining_mm"}}}, {"columns": "remaining_mm=Min reading"}):
        assert [past["remaining_mm"] for past in history(read(PLATE, log, **named))] == [15.4, 12.6]
    assert "names no header" in refusal(read, PLATE, log, columns="remaining_mm=Least").message


def test_a_reading_in_the_register_or_on_an_unread_sheet():
    register = "CML,Mechanism,Nominal thickness,Allowance,Current thickness\nD1,corrosion,16,4,13\n"
    assert "Current thickness" in doubts(read(register))[0]
    assert doubts(read(register, "CML,Year,Current thickness\nD1,20,13")) == [""]
    assert "'Survey'" in doubts(read(workbook(Plates=rows(PLATE), Survey=rows("Point,UT reading\nD1,13"))))[0]


def test_a_shorter_life_in_an_unread_column():
    register = read("id,detail,t,Fatigue life,Life 2024 reanalysis\nA,F,25,400,45\nB,F,25,400,500")
    assert [bool(doubt) for doubt in doubts(register)] == [True, False]


@pytest.mark.parametrize(
    "log",
    [
        "CML,Year,Nominal thickness,Current thickness,Units\nD1,20,0.625,0.5,in",
        "CML,Year,Nominal thickness,Current thickness,UoM\nD1,20,625,500,mils",
        "CML,Year,Nominal thickness,Unit,Current thickness,Unit\nD1,20,5/8,inches,12.7,mm",
        "CML,Year,Nominal thickness (in),Current thickness (in)\nD1,20,5/8,1/2",
        "CML,Year,Nominal thickness,Current thickness\nD1,20,5/8 in,500 mils",
    ],
)
def test_inches_and_mils_in_a_log(log):
    assert history(read(PLATE_IN_INCHES, log)) == [{"original_mm": 15.875, "remaining_mm": 12.7, "year": 20}]


def test_a_column_of_units_in_a_register():
    header = "id,Mechanism,Thickness,Allowance,Units,Corrosion rate (mpy)\n"
    register = read(
        f"{header}A,corrosion,0.5,0.125,in,4\nB,corrosion,16,4,mm,4\nC,corrosion,16,4,,4\nD,corrosion,16,4,ft,4"
    )
    assert (values(register, "thickness_mm")[:2], values(register, "allowance_mm")[:2]) == ([12.7, 16], [3.175, 4])
    assert [bool(doubt) for doubt in doubts(register)] == [False, False, True, True]
    assert values(read("id,t,Life,Unit\nA,25,720,months"), "fatigue_life_years") == [60]
    assert values(read("id,Unit,t,Life\nA,M,25,60\nB,Crude,25,60"), "thickness_mm") == [25, 25]


@pytest.mark.parametrize(
    ("register", "log"),
    [
        (PLATE_IN_INCHES, "id,Year,Original thickness,Remaining thickness\nD1,20,0.625,0.515"),
        (PLATE, "id,Year,Original thickness (in),Loss\nD1,20,0.625,0.11"),
        (PLATE, "All readings in inches\nid,Year,Loss\nD1,20,0.11"),
        (PLATE, "id,Year,Loss (mm),Units\nD1,20,0.11,in"),
        (PLATE, "id,Year,Loss,Units\nD1,20,0.11,imperial"),
        (PLATE_IN_INCHES.replace(" (mpy)", ""), None),
    ],
)
def test_a_length_whose_unit_is_in_doubt_is_refused(register, log):
    assert "unit" in doubts(read(register, log))[0]


def test_a_loss_in_mils_is_planned_as_the_same_loss_in_mm(database):
    def years(log):
        options = {"current_year": 20, "service_life_years": 40, "threshold": 1e-3}
        return genrbi.plan_programme(database, read(PLATE_IN_INCHES, log), **options).to_dict()["plans"][0][
            "inspection_years"
        ]

    assert years("id,Year,Loss (mils)\nD1,20,110") == years("id,Year,Loss (mm)\nD1,20,2.794")
    assert years("id,Year,Loss (mils)\nD1,20,110")[0] <= 22


@pytest.mark.parametrize("word", ["Recoated", "Re-coated", "Repainted", "Coating renewed", "Blasted and painted"])
def test_a_new_coating(word):
    log = f"id,Year,Result,Remaining thickness\nD1,10,{word},\nD1,15,{word},15\nD1,20,Renewed and recoated,16.1"
    assert history(read(PLATE, log)) == [
        {"recoated": True, "year": 10},
        {"recoated": True, "remaining_mm": 15, "year": 15},
        {"renewed": True, "remaining_mm": 16.1, "year": 20},
    ]


def test_columns_for_the_backstop_the_follow_up_and_another_environment():
    [entry] = read("id,fdf,Backstop,Crack follow-up (months),Other environment\nA,3,No,24,Seawater with CP").entries
    assert entry.fields == {
        "id": "A",
        "fdf": 3,
        "backstop": "no",
        "crack_follow_up_years": 2,
        "other_environment": "seawater_cp",
    }


def clean_with(remark, header="Remarks"):
    return read(WELDS, f'{LOG.replace("Remarks", header)}K1,2019,MPI,NRI,"{remark}"')


@pytest.mark.parametrize(
    "remark",
    ["Only 60% of weld accessible", "75 % coverage", "Limited access", "Access restricted by clamp", "Chord side only",
     "Could not reach 6 o'clock", "Half the weld inspected", "Not fully cleaned", "Obscured by marine growth",
     "Anode blocks 40% of the weld", "Visual only", "Coating not removed", "300 of 900 mm scanned", "Dive aborted",
     "Access approx. 60%", "Sixty percent of the weld inspected", "Inspected from 3 to 9 o'clock", "180° only",
     "Scanned 270 degrees", "Underside not seen", "Could not get to the heel", "Weld covered by clamp", "Not 100%",
     "Blocked by anode", "Ltd access", "<100% coverage", "Most of weld inspected", "Heel omitted", "Where accessible",
     "No ROV access", "Not fully accessible", "Not possible to inspect heel", "Out of reach", "5/8 of weld",
     "Scaffold in the way", "Heel wasn't checked", "Remainder next year", "Cancelled"],
)  # fmt: skip
def test_a_clean_result_on_part_of_the_weld_gets_no_credit(remark):
    assert values(clean_with(remark), "history") == [None, None]


@pytest.mark.parametrize(
    ("header", "cell", "is_credited"),
    [("Coverage (%)", "60", False), ("Coverage", "0.6", False), ("Accessible", "No", False),
     ("Coverage (%)", "100", True), ("Marine growth coverage", "60", True), ("Crack found", "No", True)],
)  # fmt: skip
def test_a_column_of_coverage(header, cell, is_credited):
    register = clean_with(cell, header)
    assert (bool(values(register, "history")[0]), doubts(register)[0]) == (is_credited, "")


@pytest.mark.parametrize(
    "remark",
    ["Coating cracked and flaking", "Cracks in the paint; no indications", "Anode 50% depleted", "Cleaned to SA 2.5",
     "100% of weld inspected", "Minor undercut only", "Partial penetration weld", "No cracks found",
     "Coating cracked", "Coating cracked, weld OK", "Hairline cracks in coating", "Full access", "Rope access",
     "No access restrictions", "Marine growth 30% cover", "Third party inspection", "Weld is crack free"],
)  # fmt: skip
def test_a_harmless_remark_keeps_the_credit(remark):
    assert len(history(clean_with(remark))) == 1


@pytest.mark.parametrize(
    "remark",
    ["Coating cracked along the weld toe", "Coating cracked, brace too", "Crack under coating", "No other cracks",
     "Coating cracked; 20 mm indication", "Paint OK, cracked", "No cracks except at 3 o'clock", "Rejected",
     "Not repaired", "Not free of cracks", "Not crack free", "Suspect signal at toe", "Brace broken", "Fail",
     "Water in member", "Linear ind. 20mm", "Through"],
)  # fmt: skip
def test_a_remark_that_may_tell_of_a_crack(remark):
    assert "beside a clean result" in doubts(clean_with(remark))[0]


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("id,Year,Result,Cracked?\nK1,5,NRI,Y", "Cracked?"),
        ("id,Year,Result,Flaw height\nK1,5,NRI,2.5", "Flaw height"),
        ('id,Year,Result\nK1,5,"No, crack found"', "not a known result"),
        (f"{LOG}K1,2019,MPI,Repaired,Planned for next summer", "Planned"),
        (f"{LOG}K1,2019,MPI,Crack,member flooded", "through the wall"),
        (f"{LOG}K1,2019,MPI,Not inspected,leak seen", "leak seen"),
        (f"{LOG}K1,2019,MPI,Crack,\nK1,2019,MPI,Repaired,\nK1,2017,MPI,NRI,", "latest rows first"),
        ("id,Year,Date,Result\nK1,2015,2021-03-01,NRI", "row's year"),
        ("id,Year,Result,Remaining thickness\nK1,5,Crack left in place,24", "cannot go with a thickness"),
        (f"{LOG}K1,2019,MPI,Repaired,through-wall crack", "through the wall"),
        (f"{LOG}K1,2019,MPI,Ground out,crack remains", "crack remains"),
        (f"{LOG}K1,2019,MPI,Repair,", "may ask for the work"),
        ("id,Year,Depth,Loss\nK1,5,2,1", "cannot go with a thickness"),
    ],
)
def test_a_row_of_a_log_that_contradicts_itself(log, cause):
    assert cause in doubts(read(WELDS, log))[0]


def test_a_depth_is_never_lost_with_the_credit():
    log = "id,Year,Result,Depth,Remarks\nK1,5,NRI,2,partial access"
    assert values(read(WELDS, log), "history")[0][0]["depth_mm"] == 2


def test_a_struck_renewal():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Log=rows("id,Year,Result\nD1,10,Renewed"))))
    for cell in book.active[2]:
        cell.font = Font(strike=True)
    assert "struck through" in doubts(read(PLATE, saved(book)))[0]


def test_a_visual_survey_is_not_credited_as_the_hot_spots_own_method():
    assert history(read(WELDS, "CVI survey\nid,Year,Result\nK1,5,NRI"))[0]["ndt"] == "cvi"


def test_a_table_above_a_fuller_one_is_not_taken_for_titles():
    assert "second" in refusal(read, WELDS, f"id,Year,Result\nK1,5,Crack\n{LOG}K2,2019,MPI,NRI,").message
    assert "second" in refusal(read, f"id,Life\nK0,9\n{WELDS}").message


def test_the_doubts_of_a_duplicate_and_codes_for_zones():
    assert "same id" in doubts(read("id,detail,fdf,Note\nA,F,3,\nA,F,3,cracked"))[0]
    assert doubts(read("id,detail,Damage\nA,F,0.5\nA,F,0.2"))[0] == ""
    assert values(read("id,detail,fdf,Zone\nA,F,3,SZ"), "zone") == ["SZ"]


@pytest.mark.parametrize(
    ("header", "cell", "is_in_doubt"),
    [("Max depth", "6", True), ("Crack height (in)", "0.25", True), ("Remarks", "second crack 6 mm deep", True),
     ("Remarks", "300 mm along the toe", True), ("Max depth", "2", False), ("Water depth", "35", False),
     ("Weld length (mm)", "900", False), ("Remarks", "40 mm long at 6 o'clock, report 112", False)],
)  # fmt: skip
def test_a_larger_crack_in_an_unread_column(header, cell, is_in_doubt):
    log = f'id,Year,Result,Crack depth,Crack length,{header}\nK1,5,Measured,2,40,"{cell}"'
    assert ("larger crack" in doubts(read(WELDS, log))[0]) == is_in_doubt


def test_a_worse_estimate_of_another_kind():
    """Over 25 years a life of 100 is a damage of 0.25, and an FDF of 4."""
    damages = "id,detail,Design life,Life,Damage 2024\nA,F,25,100,0.3\nB,F,25,100,0.25"
    lives = "id,detail,Design life,FDF,Life 2024\nA,F,25,4,90\nB,F,25,4,100"
    rates = "id,Allowance,Corrosion rate,Short-term rate (mpy)\nA,4,0.1,8\nB,4,0.1,3"
    for register in (damages, lives, rates):
        assert ["may be a worse" in doubt for doubt in doubts(read(register))] == [True, False]


@pytest.mark.parametrize(
    ("register", "log"),
    [
        (WELDS, "id,Year,Result\nK1,5,NRI\nK2 & K7,6,Crack"),
        (WELDS, "id,Year,Result\nK1,5,NRI\nNote: K2 found cracked,,"),
        (WELDS, "K2 is cracked (see report 12)\nid,Year,Result\nK1,5,NRI"),
        (f"Crack found at K2.\n{WELDS}", None),
    ],
)
def test_a_finding_that_names_its_hot_spot_among_other_words(register, log):
    assert [bool(doubt) for doubt in doubts(read(register, log))] == [False, True]


@pytest.mark.parametrize("cells", ["No visible cracks,", "NRI,seen on ROV video"])
def test_a_look_is_not_credited_as_the_hot_spots_own_method(cells):
    assert history(read(WELDS, f"id,Year,Result,Remarks\nK1,5,{cells}"))[0]["ndt"] == "visual"


def test_an_owner_may_say_that_repair_means_repaired():
    register = read(WELDS, "id,Year,Result\nK1,5,Repair", words={"results": {"Repair": "repaired"}})
    assert history(register) == [{"outcome": "repaired", "year": 5}]


def test_losses_that_are_all_below_zero_may_be_steel_lost():
    assert "sign" in doubts(read(PLATE, "id,Year,Loss\nD1,10,-0.6\nD1,20,-1.2"))[0]
    assert doubts(read(PLATE, "id,Year,Loss\nD1,2,-0.1\nD1,20,1.2")) == [""]


def test_damages_that_are_all_zero():
    assert levels(read("id,detail,Damage\nA,F,0\nB,F,0"), "damage_all_zero") == ["danger"]
    assert levels(read("id,detail,Damage\nA,F,0\nB,F,0.1"), "damage_all_zero") == []


def history_of(cells):
    log = f"Hot spot,Year,Result,Depth (mm),Remarks\nK1,12,{cells}\n"
    register = read(WELDS, log)
    history = values(register, "history")[0] or []
    return [(past["outcome"], past.get("depth_mm")) for past in history], bool(doubts(register)[0])


@pytest.mark.parametrize(
    ("cells", "planned_on"),
    [
        ("Repair,3,", [("measured", 3)]),
        ("Repaired,,Crack remains", [("indication", None)]),
        ("Repaired,3,Stop holes drilled", [("measured", 3)]),
        ("Repaired,3,Clamp fitted", [("measured", 3)]),
        ("Repaired,3,12 mm deep", [("repaired", 12)]),
        ("Repaired,,Brace severed", [("through", None), ("repaired", None)]),
        ("Left in place,3,Member flooded", [("through", None), ("measured", 3)]),
        ("No indication,,Brace parted", []),
        ("No indication,,Water found inside brace", []),
        ("No indication,,Weeping at toe", []),
        ("No indication,,No growth since 2019", []),
    ],
)
def test_a_row_in_doubt_is_planned_on_its_worse_reading(cells, planned_on):
    assert history_of(cells) == (planned_on, True)


@pytest.mark.parametrize("remark", ["Postponed to 2027", "Probe failed calibration", "Wrong weld inspected"])
def test_an_inspection_that_may_not_have_been_made_gets_no_credit(remark):
    assert history_of(f"No indication,,{remark}")[0] == []


def test_a_renewal_that_may_only_be_asked_for_counts_once_a_reading_follows_it():
    log = "Hot spot,Year,Result,Loss (mm)\nD1,20,Renewal,3.2\n"
    [[only]] = values(read(PLATE, log), "history")
    assert (only.get("renewed"), only["loss_mm"]) == (None, 3.2)
    assert values(read(PLATE, log + "D1,25,Gauged,0.2\n"), "history")[0][0]["renewed"]


@pytest.mark.parametrize(
    ("start", "now", "status"), [(2000, None, "in_doubt"), (2150, None, "met"), (2150, 2151, "in_doubt")]
)
def test_an_fdf_taken_to_the_end_year_of_a_structure_in_service(database, start, now, status):
    register = read("Hot spot,S-N curve,Thickness (mm),FDF\nK1,F,25,5\n")
    options = {"commissioned_year": start, "service_life_years": f"to {start + 30}"} | (
        {"current_year": now} if now else {}
    )
    assert genrbi.plan_programme(database, register, **options).to_dict()["plans"][0]["status"] == status
