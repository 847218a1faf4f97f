"""Workbooks and Parquet."""

import os
import re
import subprocess
import sys
from datetime import date
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
import xlwt

import lifetick as lt
from lifetick.data.formats.workbook import sheet as workbook

ROWS = [["Rig 4"], [], ["Hours", "Failed"], [5, True], [12, 1], ["12", 0], [340, 1], [1250, False]]
FRAME = pd.DataFrame({"time": [5, 12, 12, 340, 1250], "event": [True, True, False, True, False]})


def save(path, **sheets):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
    elif path.suffix == ".xls":
        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell)
        book.save(path)
    else:
        with pd.ExcelWriter(path, engine="odf") as book:
            for title, rows in sheets.items():
                pd.DataFrame(rows).to_excel(book, sheet_name=title, header=False, index=False)
    return path


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_workbooks(suffix, tmp_path, clean):
    path = save(tmp_path / f"book{suffix}", Notes=[["Read me"], ["Tested in May"]], Data=ROWS)
    assert lt.read(path) == lt.read(path.rename(tmp_path / "misnamed.csv")) == clean
    path = save(path, A=ROWS, B=[["time"], [1.234], [2]])
    with pytest.raises(lt.DataError, match=r"'A', 'B'.*--sheet"):
        lt.read(path)
    assert lt.read(path, sheet="a") == clean
    assert lt.read(path, sheet="B", decimal="comma") == lt.LifeData([1.234, 2])


def test_dates_in_a_workbook(tmp_path):
    rows = [["start", "end"], [date(2024, 1, 2), date(2024, 1, 7)], [date(2024, 1, 1), None]]
    data = lt.read(save(tmp_path / "a.xlsx", A=rows), as_of="2024-01-10")
    assert data == lt.LifeData([5, 9], [1, 0])


@pytest.mark.parametrize("cell", ["#DIV/0!", "=A2+1"])
def test_a_faulty_cell_is_not_taken_for_an_empty_one(cell, tmp_path):
    path = save(tmp_path / "a.xlsx", A=[["lower", "upper"], [1, 4], [2, cell]])
    with pytest.raises(lt.DataError, match="sheet 'A', row 3, column 'upper'"):
        lt.read(path)


def test_limits_of_workbooks(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "time", "stray"
    book.save(path := tmp_path / "a.xlsx")
    with pytest.raises(lt.DataError, match="limit is 50,000,000 cells"):
        lt.read(path)
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 1000)
    with pytest.raises(lt.DataError, match="unpacks to"):
        lt.read(path)


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"])
def test_damaged_files(start, read):
    with pytest.raises(lt.DataError, match="cannot be"):
        read(start + b"cut short" * 99)


def test_parquet_files_folders_and_patterns(tmp_path, clean):
    folder = tmp_path / "it's [1]"
    FRAME.assign(site=["01", "01", "1", "1", "1"]).to_parquet(folder, partition_cols=["site"])
    (folder / "_SUCCESS").touch()
    assert lt.read(folder) == lt.read(folder / "*/*.parquet") == clean
    assert [group.units for group in lt.read_groups(folder, "site").values()] == [2, 3]
    FRAME.rename(columns={"time": 'a"; [b]'}).to_parquet(path := tmp_path / "a[1]*.parquet")
    FRAME.head(1).to_parquet(tmp_path / "a1.parquet")
    assert lt.read(path, time='a"; [b]') == clean


def test_a_bad_cell_in_parquet(tmp_path):
    FRAME.to_parquet(tmp_path / "a.parquet")
    FRAME.assign(time=[1.5, 2, None, 4, None]).to_parquet(tmp_path / "b.parquet")
    with pytest.raises(lt.DataError, match=r"b\.parquet, row 3, column 'time': the empty cell"):
        lt.read(tmp_path)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_parquet_durations(unit, tmp_path):
    days = pd.to_timedelta([5, 8], "D").as_unit(unit)
    pd.DataFrame({"site": ["a", "b"], "time": days}).to_parquet(path := tmp_path / "a.parquet")
    assert lt.read(path) == lt.LifeData([5, 8])
    assert lt.read(path, date_unit="weeks") == lt.LifeData([1, 2])


def test_only_folders_below_the_one_given_are_columns(tmp_path, clean):
    FRAME.assign(site="a").to_parquet(folder := tmp_path / "n=100/all", partition_cols=["site"])
    assert lt.read(folder) == lt.read(folder / "*/*.parquet") == clean
    assert lt.read_groups(folder, "site") == {"a": clean}


def test_parquet_zones_and_lists(tmp_path):
    start, end = pd.to_datetime(["2024-01-01 23:00", "2024-01-06 01:00"], utc=True)
    frame = pd.DataFrame({"start": [start], "end": [end], "visits": [[start, end]]})
    frame.to_parquet(path := tmp_path / "a.parquet")
    script = "import sys, lifetick; print(lifetick.read(sys.argv[1]).oldest)"
    zone = os.environ | {"TZ": "Asia/Tokyo"}
    run = subprocess.run([sys.executable, "-c", script, path], env=zone, capture_output=True)
    assert float(run.stdout) == 5


@pytest.mark.parametrize(
    "cell",
    [
        '<c t="e" s="0" r="B3"><v>#N/A</v></c>',
        f'<c r="B3" t="e"><f>{"1+" * 900}\n1/0</f><v>#N/A</v></c>',
        '<x:c xmlns:x="{main}" r="B3" t="e"><x:v>#N/A</x:v></x:c>',
    ],
)
def test_an_error_cell_however_it_is_written(cell, tmp_path):
    plain = save(tmp_path / "a.xlsx", A=[["lower", "upper"], [1, 4], [2, 77]])
    cell = cell.format(main="http://schemas.openxmlformats.org/spreadsheetml/2006/main").encode()
    with ZipFile(plain) as old, ZipFile(path := tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'<c r="B3".*?</c>', cell, old.read(name)))
    with pytest.raises(lt.DataError, match="row 3, column 'upper': '#N/A'"):
        lt.read(path)


def test_an_error_cell_in_ods(tmp_path):
    plain = save(tmp_path / "a.ods", A=[["lower", "upper"], [1, 4], [2, 77]])
    cell = b'<table:table-cell table:formula="of:=1/0" office:value-type="string" '
    cell += b'office:string-value=""><text:p>#DIV/0!</text:p></table:table-cell>'
    with ZipFile(plain) as old, ZipFile(path := tmp_path / "b.ods", "w") as new:
        for name in old.namelist():
            old_cell = rb'<table:table-cell[^>]*"77"[^>]*?(/>|>.*?</table:table-cell>)'
            new.writestr(name, re.sub(old_cell, cell, old.read(name)))
    with pytest.raises(lt.DataError, match="row 3, column 'upper': '#DIV/0!'"):
        lt.read(path)


def test_merged_labels_and_a_far_cell_with_only_a_format(tmp_path):
    book = openpyxl.Workbook()
    for row in [["site", "time"], ["N", 4], [None, 5], ["S", 6]]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active["XFD9000"].number_format = "0.0"
    book.save(path := tmp_path / "a.xlsx")
    assert lt.read_groups(path, "site") == {"N": lt.LifeData([4, 5]), "S": lt.LifeData([6])}


@pytest.mark.parametrize("rows", [1, 3000])
def test_an_error_cell_in_xls(rows, tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Notes").row(0).set_cell_error(1, "#REF!")
    sheet = book.add_sheet("A")
    for row, (lower, upper) in enumerate([("lower", "upper"), *[(1, 4)] * rows]):
        sheet.write(row, 0, lower)
        sheet.write(row, 1, upper)
    sheet.write(rows + 1, 0, 2)
    sheet.row(rows + 1).set_cell_error(1, "#DIV/0!")
    book.save(path := tmp_path / "a.xls")
    with pytest.raises(lt.DataError, match=f"row {rows + 2}, column 'upper': '#DIV/0!'"):
        lt.read(path, sheet="A")


def test_a_formula_that_gave_an_error_in_xls(tmp_path):
    path = save(tmp_path / "a.xls", A=[["lower", "upper"], [1, 4], [2, xlwt.Formula("NA()")]])
    unknown, error = (bytes([kind, 0, code, 0, 0, 0, 255, 255]) for kind, code in ((3, 0), (2, 42)))
    path.write_bytes(path.read_bytes().replace(unknown, error))
    with pytest.raises(lt.DataError, match="row 3, column 'upper': '#N/A'"):
        lt.read(path)
