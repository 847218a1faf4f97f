"""Any input gives a table or one of our errors, whichever engine counts it."""

import io
import random

from hypothesis import given
from hypothesis import strategies as st

import lifetick as lt
from lifetick.data.formats.text import delimited

HEADERS = [
    *("time", "time,event", "time,event,count,g", "time,censored,entry,cutoff", "lower,upper,g"),
    *("start,end", "year,survivors,g", "time,failures,at risk", "lot,shipped,1,2", "", "g,time"),
    *("month,shipped,Feb,Mar", "time,survivors,lost", "lower,upper,event,count", "time,,"),
]
USUAL = ["0", "1", "1", "2", "7", "30"]
ODD = [
    *("", " ", "-1", "1.5", "1,5", "1.234", "1e400", "1e300", "nan", "inf", "-inf", "5+", "+", "F"),
    *(
        "S",
        "Total",
        "#",
        '"',
        '"4"',
        "\x00",
        "é",
        "²",
        "٣",
        "2024-01-31",
        "01/02/03",
        "Jan",
        "time",
    ),
    *("9" * 400, "1_0", "\r", "45000", "0000-00-00", "-0"),
]
OPTIONS = [
    *[{}] * 6,
    *({"step": 0.1}, {"step": 1e-300}, {"origin": 0}, {"origin": 1}, {"continuous": True}),
    *({"as_of": "2025-01-01", "date_unit": "months"}, {"all_failed": True}, {"header_row": 0}),
    *({"layout": "nevada"}, {"layout": "retention"}, {"decimal": "comma"}, {"failed_value": 1}),
]


def outcome(content, options, by=None):
    try:
        if by is None:
            return lt.read(io.BytesIO(content), **options)
        groups = lt.read_groups(io.BytesIO(content), by, **options)
    except lt.LifetickError:
        return None
    return {label: data for label, data in groups.items() if isinstance(data, lt.LifeData)}


def untidy(seed):
    rng = random.Random(seed)
    rows, oddness = [rng.choice(HEADERS).split(",")], rng.choice([0, 0.05, 0.2, 0.8])
    for _ in range(rng.randrange(7)):
        width = rng.randrange(6) if rng.random() < oddness / 2 else len(rows[0])
        rows.append([rng.choice(ODD if rng.random() < oddness else USUAL) for _ in range(width)])
    text = "\n".join(map(rng.choice(",,,;\t ").join, rows))
    return text.encode(), rng.choice(OPTIONS), "g" if "g" in rows[0] else None


@given(st.binary(max_size=200) | st.text(max_size=200).map(str.encode))
def test_any_bytes(content):
    data = outcome(content, {})
    assert data is None or data.units > 0


def test_untidy_tables(monkeypatch):
    answers = [outcome(*untidy(seed)) for seed in range(800)]
    assert sum(answer is not None for answer in answers) > 100
    monkeypatch.setattr(delimited, "SMALL", 0)
    for seed in range(150):
        assert outcome(*untidy(seed)) == answers[seed], untidy(seed)
