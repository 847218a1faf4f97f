"""Workbooks and Parquet."""

from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlwt

import lifetick as lt
from lifetick.readers import workbook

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
        with pd.ExcelWriter(path) as book:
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
