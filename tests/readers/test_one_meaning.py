"""Python, DuckDB and the frames give the table that an untidy file was made from."""

import gzip
import random
import signal
import sys
import threading
import warnings
from itertools import pairwise

import pandas as pd
import polars as pl
import pytest

import lifetick as lt
from lifetick.data.formats import engine, row_table, table
from lifetick.data.formats.files import Stored, open_table
from lifetick.data.formats.text import delimited, scanner, text_file

pytestmark = pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")

STATUSES = [("1", "0"), ("1.0", "0.0"), ("F", "S"), ("Failed", "running"), ("TRUE", "false")]
CODES = [("02", "2"), ("1.1", "1.10")]
LABELS = ["north", "Total hip", "average", "#7", "Orléans", "12 b"]


def untidy(seed):
    """A file's bytes, its rows as text, the options, and the lives."""
    rng = random.Random(seed)
    words = rng.choice(STATUSES + CODES)
    lives = [(rng.randrange(2, 900), i % 3 > 0) for i in range(rng.randrange(230, 260))]
    lives.sort(key=lambda life: life[1] * (seed % 2))
    labels, forms = rng.sample(LABELS, 2), ["{}", "{}", "{}.0", " {} ", "0{}"]
    rows = [[rng.choice(labels), rng.choice(forms).format(t), words[not f]] for t, f in lives]
    body, cut, times = list(rows), rng.randrange(210, 225), [time for time, _ in lives]
    if rng.random() < 0.4:
        body.append(["South total", str(sum(times[cut:])), ""])
        body.insert(cut, ["North total", str(sum(times[:cut])), ""])
    if rng.random() < 0.3:
        body.insert(cut, rng.choice([["", "", ""], ["# moved"], ["site", "time", "status"], []]))
    ends = [[], [["", str(sum(times)), ""]], [["Mean", f"{sum(times) / len(times):.1f}", ""]]]
    body += rng.choice(ends) + rng.choice([[], [[], ["Source: the rig"]]])
    mark, end = rng.choice(",;\t|"), rng.choice(["\n", "\r\n"])
    text = rng.choice(["", "Life test\n"]) + end.join(
        map(mark.join, [["site", "time", "status"], *body])
    )
    options = {"failed_value": words[0]} if words in CODES else {}
    content = text.encode(rng.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"]))
    return content, rows, options, lt.LifeData(*zip(*lives, strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_every_engine_agrees(seed, read, monkeypatch):
    content, rows, options, expected = untidy(seed)
    small = read(content, **options)
    monkeypatch.setattr(delimited, "SMALL", 0)
    monkeypatch.setattr(table, "SAMPLE_ROWS", 1)
    large = read(content, **options)
    assert small == large == expected
    assert small.notes[0] == large.notes[0]
    columns = dict(zip(["site", "time", "status"], map(list, zip(*rows, strict=True)), strict=True))
    for frame in (pd.DataFrame(columns), pl.DataFrame(columns)):
        assert lt.LifeData.from_frame(frame, event="status", **options) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "utf-16"])
def test_duckdb_counts_subtotals_and_any_encoding(encoding, write, monkeypatch):
    monkeypatch.setattr(row_table.RowTable, "labelled_tally", None)
    text = "Rig 4\nsite,hours\r\n" + "north,10\r\n" * 110_000 + "north Total,1100000\r\n"
    text += "Северный завод,20\r\n" * 3000 + "Other total,60000\r\n"
    groups = lt.read_groups(write(text.encode(encoding)), "site")
    assert {label: data.units for label, data in groups.items()} == {
        "north": 110_000,
        "Северный завод": 3000,
    }


def test_each_file_of_a_folder_has_its_own_decimal_mark(write, tmp_path):
    write("hours,failed\n5,1\n", "all/a.csv")
    write("hours;failed\n1.200;1\n800;0\n", "all/b.csv")
    assert lt.read(tmp_path / "all") == lt.LifeData([5, 1200, 800], [1, 1, 0])


@pytest.mark.skipif(sys.platform == "win32", reason="a thread cannot be signalled there")
def test_ctrl_c_stops_a_query():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    press = threading.Timer(1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            press.start()
            engine.group_by(["(hash(i) % 7)::VARCHAR"], "range(100000000000) t(i)")
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, before)


def surprising(seed):
    """The lines of a file whose first rows hide what one of its columns is."""
    rng = random.Random(seed)
    n, rare = 900, rng.randrange(450, 800)
    times = [rng.randrange(2, 400) for _ in range(n)]
    forms = {
        "time,outcome text": lambda i: (times[i], "still working" if i == rare else "cracked"),
        "time,Befund": lambda i: (times[i], "ganz" if i == rare else "Bruch"),
        "time,event,weights": lambda i: (i + 1, i % 2, 90 if i == rare else 1),
        "time,event,number": lambda i: (times[i], i % 2, 1 if i == rare else 10),
        "time,event,Number": lambda i: (times[i], i % 2, i + 1 if i < rare else 1),
        "time,event,n": lambda i: (times[i], i % 2, "" if i < rare else 2),
        "age,wear,event": lambda i: (times[i], 0 if i < rare else times[i] / 8, i % 2),
        "last ok,time,event": lambda i: (1 if i == rare else 0, times[i], i % 2),
        "year,event": lambda i: (2000 + i % 3 if i != rare else 7, i % 2),
        "serial,time,event": lambda i: (i % rare, times[i] + 400 * (i >= rare), int(i < rare)),
        "Kunde,time,event": lambda i: (f"k{i % 400}", i // 400 + 1, int(i >= 800)),
        "start,stop,event": lambda i: (times[i], "" if i == rare else 500, int(i != rare)),
        "serial,time,status": lambda i: (i, times[i] + 0.5 * (i == rare), i % 2),
        "unit,time,failed": lambda i: (i, "0x10" if i == rare else times[i], i % 2),
    }
    header, form = list(forms.items())[seed % len(forms)]
    return header, [list(map(str, form(i))) for i in range(n)]


def outcome(path, **options):
    try:
        with warnings.catch_warnings(action="ignore", category=lt.DataWarning):
            data = lt.read(path, **options)
    except lt.DataError:
        return None
    return data, data.warnings


@pytest.mark.parametrize("seed", range(28))
def test_a_sample_decides_as_the_whole_file_does(seed, write, tmp_path, monkeypatch):
    header, rows = surprising(seed)
    text = "\n".join([header, *map(",".join, rows)]) + "\n"
    expected = outcome(path := write(text))
    monkeypatch.setattr(table, "SAMPLE_ROWS", 100)
    assert outcome(path) == expected
    monkeypatch.setattr(delimited, "SMALL", 0)
    for i in range(3):
        write("\n".join([header, *map(",".join, rows[300 * i :][:300])]), f"parts/{i}.csv")
    pd.DataFrame(rows, columns=header.split(",")).to_parquet(tmp_path / "a.parquet")
    others = [tmp_path / "a.parquet", tmp_path / "parts", write(text.encode("utf-16"), "b.csv")]
    for each in (path, others[seed % 3]):
        assert outcome(each) == expected, each


@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode())])
def test_a_sample_reaches_from_the_first_row_to_the_last(pack, write):
    path = write(pack("time,site\n" + "".join(f"{i},north\n" for i in range(1, 150_001))))
    with open_table(Stored(path, "lives.csv"), {}) as opened:
        times = [int(time) for time, _ in opened.sample]
    assert (times[0], times[-1], sorted(set(times))) == (1, 150_000, times)
    assert len(times) < 5000
    assert max(b - a for a, b in pairwise(times)) < 10_000


@pytest.mark.parametrize(
    "label",
    ["Total", "2023 TOTAL", " sum", "Mean", "avg", "MTBF", "Std dev", "SD", "Variance", "Gesamt"],
)
@pytest.mark.parametrize("row", ["{},8000,", ",{},8000"])
def test_a_label_far_from_both_ends_is_seen(label, row, write, monkeypatch):
    monkeypatch.setattr(text_file, "_BLOCK", 100)
    monkeypatch.setattr(text_file, "_TAIL", 100)
    header, form = ("id,time,x", "{},10,2") if row[0] == "{" else ("id,x,time", "{},2,10")
    rows = [form.format(i) for i in range(800)]
    rows.insert(431, row.format(label))
    monkeypatch.setattr(delimited, "SMALL", 0)
    monkeypatch.setattr(table, "SAMPLE_ROWS", 1)
    monkeypatch.setattr(row_table.RowTable, "labelled_tally", None)
    data, _ = outcome(write("\n".join([header, *rows])), all_failed=True)
    assert data == lt.LifeData([10], count=800)


@pytest.mark.parametrize("cell", ["2.5", "25e-1", "0x10", "1_000", "3000000000", "-4"])
@pytest.mark.parametrize("end", ["\n", "\r"])
def test_no_cell_is_rounded_to_an_integer(cell, end, write, monkeypatch):
    monkeypatch.setattr(text_file, "_BLOCK", 100)
    monkeypatch.setattr(text_file, "_TAIL", 100)
    path = write(end.join(["time,event", *["5,1"] * 431, f"{cell},1", *["7,0"] * 400]))
    expected = outcome(path)
    monkeypatch.setattr(delimited, "SMALL", 0)
    monkeypatch.setattr(table, "SAMPLE_ROWS", 1)
    assert outcome(path) == expected


@pytest.mark.parametrize("order", ["time", "status", "random", "no repeats"])
def test_ids_in_no_order_that_repeat_far_apart(order, write, monkeypatch):
    monkeypatch.setattr(scanner, "_FEWEST_SEARCHED", 1)
    rng = random.Random(0)
    units = rng.sample(range(10**9), 60_000)
    again = rng.sample(range(10**9, 10**10), 60_000) if order == "no repeats" else units
    rows = [(unit, rng.randrange(1, 500), 1) for unit in units] + [(unit, 500, 0) for unit in again]
    keys = {"time": lambda row: row[1], "status": lambda row: -row[2]}
    rows.sort(key=keys.get(order, lambda _: rng.random()))
    _, doubts = outcome(
        write("serial,time,event\n" + "".join(f"{a},{b},{c}\n" for a, b, c in rows))
    )
    assert ["'serial' repeats" in doubt for doubt in doubts] == [True] * (order != "no repeats")


def test_a_large_file_with_plain_names_takes_one_pass(write, monkeypatch):
    passes = []
    group_by = engine.group_by
    monkeypatch.setattr(engine, "group_by", lambda *given: passes.append(1) or group_by(*given))
    rows = "".join(f"{i},{i % 97 + 1},{i % 2},north,,{i % 5 + 20}\n" for i in range(40_000))
    assert lt.read(write(f"serial,cycles,failed,site,remark,temp\n{rows}")).units == 40_000
    assert len(passes) == 1
