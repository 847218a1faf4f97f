"""Python, DuckDB and the frames give the table that an untidy file was made from."""

import random
import signal
import sys
import threading

import pandas as pd
import polars as pl
import pytest

import lifetick as lt
from lifetick.readers import delimited, engine, table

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
    monkeypatch.setattr(table.RowTable, "labelled_tally", None)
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
