"""A register on a database that has the loading as an axis."""

import pytest
from support import TINY_SPEC, changed, run_cli

import genrbi


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("loading") / "d.h5"
    genrbi.build(changed(TINY_SPEC, store_plans=False, axes__cycles_per_year=[1e6, 5e6, 2e7]), output=path)
    return path


def notices(path, tmp_path, header, *cells):
    rows = [f"W{row},F,25,3,{cell}" for row, cell in enumerate(cells)]
    (tmp_path / "register.csv").write_text("\n".join([f"id,detail,thickness_mm,fdf,{header}", *rows]))
    programme = genrbi.plan_programme(genrbi.open_database(path), tmp_path / "register.csv")
    return {(each.code, each.level) for each in programme.notices if each.field == "cycles_per_year"}


def test_a_blank_cell_is_to_be_clarified_and_its_default_is_in_the_account(path, tmp_path):
    assert notices(path, tmp_path, "Cycles per year", "2e7", "1e7") == set()
    assert notices(path, tmp_path, "Cycles per year", "2e7", "") == {
        ("blank_cells", "caution"),
        ("default_used", "info"),
    }


@pytest.mark.parametrize("header", ["Stress cycles", "Cycles/yr", "No. of wave cycles"])
def test_so_is_an_unread_column_that_may_hold_it(path, tmp_path, header):
    assert ("column_not_read", "caution") in notices(path, tmp_path, header, "2e7")


def test_one_plan_says_which_value_it_is_for(path):
    printed = run_cli("plan", "--detail=F", "--fdf=3", "--thickness-mm=25", "--database", path).out
    assert "cycles_per_year 5e+06" in printed
