"""Every spelling of a text file gives the clean file's answer, or says what is wrong."""

import gzip
import io
import subprocess
import sys

import pytest

import lifetick as lt
from lifetick.data.formats import engine, row_table, tally
from lifetick.data.formats.text import delimited

ROWS = "5,1\n12,1\n12,0\n340,1\n1250,0\n"
CLEAN = "time,event\n" + ROWS
SEMICOLONS = CLEAN.replace(",", ";")
NAMED = "id,time,event\n" + "".join(f"é{i},{row}\n" for i, row in enumerate(ROWS.split()))

SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": SEMICOLONS,
    "spaces": CLEAN.replace(",", " "),
    "aligned": "Time to failure   Unit status\n" + ROWS.replace(",", "      "),
    "bars": "| time | event |\n|---|---|\n"
    + "".join(f"|{r}|\n" for r in ROWS.replace(",", "|").split()),
    "padded": CLEAN.replace(",", " , "),
    "quoted": "".join('"' + row.replace(",", '" ,"') + '"\n' for row in CLEAN.split()),
    "sep line": "sep=;\n" + SEMICOLONS,
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    **{name: NAMED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed ends": CLEAN.replace("\n", "\r\n", 2),
    "no last end": CLEAN.strip(),
    "thousands point": SEMICOLONS.replace("1250", "1.250"),
    "thousands comma": CLEAN.replace("1250", '"1,250"'),
    "thousands space": SEMICOLONS.replace("1250", "1\u202f250"),
    "decimal comma": SEMICOLONS.replace("12;", "12,0;").replace("1250", "1.250,00"),
    "floats": CLEAN.replace(",1\n", ".0,1.0\n").replace("1250", "1.25E+03"),
    "titles": "Life test, rig 4\nExported,2024-03-01\nRows,5\n\n" + CLEAN,
    "blank first": "\n\n" + CLEAN,
    "units": "time,event\n(h),1 = failed\n" + ROWS,
    "blank rows": CLEAN.replace("340", "\n  \n,\n340") + ",\n\n",
    "comments": "# time, event, remark\n" + CLEAN.replace("340", "# moved, then rerun, twice\n340"),
    "totals": CLEAN + "Total,3\n",
    "totals under the names": NAMED + "Total,1619,3\n",
    "totals with no label": NAMED + ",1619,3\n",
    "footnote": CLEAN + "\nSource: the laboratory\n",
    "repeated header": CLEAN.replace("340", "time,event\n340"),
    "capitals": "TIME (h), Failed? \n" + ROWS,
    "no header": ROWS,
    "no header, words": ROWS.replace(",1", ",failed").replace(",0", ",suspended"),
    "no header, title": "Rig four\n" + ROWS.replace(",", ";"),
    "commented header": "# time event\n" + ROWS.replace(",", " "),
    "plus": "cycles\n5\n12\n12+\n340\n1250 +\n",
    "plus, no header": "5\n12\n12+\n340\n1250+\n",
    "one line": "5, 12, 12+, 340, 1250+\n",
    "trailing delimiter": "time,event\n" + ROWS.replace("\n", ",\n"),
    "line break in a cell": NAMED.replace("é0", '"two\nlines"'),
}


@pytest.mark.parametrize("form", SAME)
def test_same_answer(form, read, clean, either_size):
    assert read(SAME[form]) == clean


@pytest.mark.parametrize(
    ("text", "options", "time"),
    [
        ("time\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("1,5\n2,25\n", {"decimal": ","}, [1.5, 2.25]),
        ("time;n\n1.234;1\n2.5;1\n", {}, [1.234, 2.5]),
        ("time;cost\n1.234;2,5\n2.500;7\n", {}, [1234, 2500]),
        ("time;n\n1.234;1\n2.500;1\n", {"decimal": "point"}, [1.234, 2.5]),
        ("time,n\n1.234,1\n7,1\n", {}, [1.234, 7]),
        ("time:n\n4:1\n7:1\n", {"delimiter": ":"}, [4, 7]),
        ("time,age\nx,y\n4,9\n7,9\n", {"header_row": 2, "time": "x"}, [4, 7]),
        ("Time to failure\n4\n7\n", {}, [4, 7]),
        ("Laufzeit\nh\n4\n7\n", {}, [4, 7]),
        ("use,time\naverage,4\nheavy,7\naverage,8\n", {}, [4, 7, 8]),
        ("brand,time\nTotal,4\nTotal,7\nShell,8\n", {}, [4, 7, 8]),
    ],
)
def test_what_the_file_or_an_option_settles(text, options, time, read):
    assert read(text, **options) == lt.LifeData(time)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time;event\n1.234;1\n2.500;0\n", "'1.234' could be.*--decimal comma for 1234"),
        ("time;event\n1,234;1\n25;0\n", "--decimal"),
        ("time\tevent\n1.234\t1\n25\t0\n", "--decimal"),
        ("Rig four\n" + ROWS, "--delimiter comma"),
        ("5,3\n6,7\n", "no header.*--time 1"),
        ("Title\n\n" + CLEAN.replace("340", "34O"), "row 7, column 'time': '34O' is not a number"),
        (CLEAN.replace("5,1", "n/a,1"), "row 2, column 'time': 'n/a'"),
        ("time,failed\nabout 5,true\n6,false\n", "row 2, column 'time': 'about 5'"),
        ("time,site\n#DIV/0!,North\n6,South\n", "row 2, column 'time'"),
        ("id,time\na,4\nb,\n", "row 3, column 'time'"),
        (CLEAN.replace("5,1", "#N/A,1"), "row 2, column 'time': '#N/A'"),
        (CLEAN.replace("340", "NaN"), "row 5, column 'time': 'NaN'"),
        (CLEAN.replace("340", "-3.50"), "row 5, column 'time': '-3.50' is negative"),
        (CLEAN.replace("340", "1e16"), "row 5.*largest age"),
        (CLEAN.replace("12,", ","), "row 3, column 'time': the empty cell.*1 more row"),
        (CLEAN.replace("12,0", "12,"), "row 4, column 'event': the empty cell"),
        (CLEAN.replace("12,0", "12,7"), "row 4, column 'event': '7' is not a status"),
        (CLEAN.replace("12,0", "lost"), "row 4, column 'time': 'lost'"),
        ("id,time\na,4\nb,\nc,5\n", "row 3, column 'time'"),
        ("time,count\n4,2\n5,-1\n", "row 3, column 'count': '-1'"),
        ("time,entry\n4,2\n5,5\n", "row 3, column 'entry': '5'"),
        (CLEAN.replace("1250", "1,250"), "row 6 has 3 cells for 2 columns"),
        ("lower upper\n1 4\n2 5\n7\n", "row 4 has 1 cells"),
        (NAMED.replace("é2", '"é2'), "row 4 has a quotation mark"),
        ("", "no rows"),
        ("time,event\n", "no rows"),
        (bytes(range(256)) * 8, "not text"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged gzip"),
        pytest.param("1" * 2**21, "line of more than", id="long line"),
    ],
)
def test_refusals(content, message, read, either_size):
    with pytest.raises(lt.DataError, match=message):
        read(content)


def test_the_account_of_the_reading(write, either_size):
    path = write("Rig 4\nid;Hours;Censored\n;h;yes/no\na;1.250;yes\nb;0;no\n\nTotal;1.250;\n")
    assert lt.read(path).notes == (
        f"Read 2 rows from {path}.",
        "Cells are separated by semicolons.",
        "Set aside 1 title row, 1 units row, 1 blank row, 1 totals row.",
        "Numbers have a decimal comma, and a point separates thousands.",
        "The ages are in column 'Hours'.",
        "The status is in column 'Censored': 'no' is a failure and 'yes' is still working.",
        "Columns not used: 'id'.",
        "There is a failure at 0, so lives are counted from 0.",
    )


@pytest.mark.parametrize("ending", ["", "Total,9,9\n", "\n,,\nSource: the rig\n"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_large_file_is_counted_by_duckdb(ending, pack, read, clean, monkeypatch):
    monkeypatch.setattr(row_table.RowTable, "labelled_tally", None)
    body = NAMED.partition("\n")[2] * 12_000
    data = read(pack(f"A title\n\nid,time,event\n,h,flag\n{body}{ending}".encode()))
    assert data == sum([clean] * 12) + sum([sum([clean] * 12)] * 999)


@pytest.mark.parametrize("middle", ["id,time,event\n", ",,\n", "# a remark\n", "z,1.5e1,1\n"])
def test_an_oddity_deep_in_a_large_file(middle, read, monkeypatch):
    body = NAMED.partition("\n")[2] * 1500
    text = f"id,time,event\n{body}{middle}{body}"
    slow = read(text)
    monkeypatch.setattr(delimited, "SMALL", 0)
    assert (read(text), read(text).notes) == (slow, slow.notes)


@pytest.mark.parametrize(("gap", "row"), [("", 7503), ("\n", 7504), ('"a\nb",1,1\n', 7505)])
def test_a_bad_cell_deep_in_a_large_file(gap, row, read, either_size):
    body = NAMED.partition("\n")[2] * 1500
    with pytest.raises(lt.DataError, match=f"row {row}, column 'time': '-2.0'"):
        read(f"Rig 4\nid,time,event\n{body}{gap}z,-2.0,1\n{body}")


def test_records_that_outgrow_the_first_allowance_of_memory(read, clean, monkeypatch):
    monkeypatch.setattr(delimited, "SMALL", 0)
    monkeypatch.setattr(engine, "_MIB_PER_THREAD", 1)
    monkeypatch.setattr(row_table.RowTable, "labelled_tally", None)
    assert read(CLEAN) == clean


def test_streams(clean, monkeypatch):
    assert lt.read(io.StringIO(NAMED)) == clean
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAME["gzip"])))
    assert lt.read("-") == clean


@pytest.mark.parametrize(
    ("encoding", "label"), [("cp1251", "Северный завод"), ("cp1252", "Orléans")]
)
def test_code_pages_keep_labels(encoding, label, write):
    path = write(f"time,site\n4,{label}\n5,B\n".encode(encoding))
    assert list(lt.read_groups(path, "site")) == ["B", label]


def test_names_are_neither_patterns_nor_sql(write, clean, either_size):
    write("time\n1\n", "it's a1.csv")
    path = write('"a""); DROP [x]",*\n' + ROWS, "it's a[1].csv")
    assert lt.read(path, time='a"); DROP [x]', event="*") == clean
    with pytest.raises(lt.DataError, match="cannot be read"):
        lt.read(path.with_name("it's [a]1.csv"))


def test_several_files_add(write, clean, tmp_path):
    write("time,event\n5,1\n12,1\n", "all/a.csv")
    write("Event;Time\n0;12\n1;340\n0;1250\n", "all/b.csv")
    assert lt.read(tmp_path / "all") == lt.read(tmp_path / "all/*.csv") == clean
    write("time,event\n5,1\nx,1\n", "all/c.csv")
    with pytest.raises(lt.DataError, match=r"c\.csv, row 3"):
        lt.read(tmp_path / "all")


def test_the_limit_on_distinct_records(read, monkeypatch, either_size):
    monkeypatch.setattr(tally, "MOST_RECORDS", 4)
    with pytest.raises(lt.DataError, match="more than 4 distinct records"):
        read(CLEAN)


@pytest.mark.parametrize(
    "options",
    [{"tme": "a"}, {"step": 0}, {"decimal": "x"}, {"encoding": "hex"}, {"header_row": -1}],
)
def test_bad_options(options, read):
    with pytest.raises(lt.ParameterError):
        read(CLEAN, **options)


def test_a_small_file_loads_no_heavy_library(write):
    script = (
        "import sys, lifetick; lifetick.read(sys.argv[1]);"
        "print({'duckdb', 'pandas', 'narwhals', 'python_calamine'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script, write(CLEAN)], capture_output=True)
    assert run.stdout.strip() == b"set()"
