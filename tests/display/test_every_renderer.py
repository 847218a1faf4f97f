"""Every warning of every result reaches the terminal, the notebook and the report."""

import io
import pickle
import re
import warnings
from functools import cache
from html import unescape

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lifetick as lt
from lifetick.display import terminal
from lifetick.display.document import Document, Section
from lifetick.display.html import Origin, report_html
from lifetick.display.result import Result, document_of
from lifetick.message import warning
from tests.command import as_json, run
from tests.conftest import ROOT

AARSET = ROOT / "examples" / "aarset.csv"


def doubtful_rows():
    """Two lots with bathtub lives and two modes, beside a column that the reader doubts."""
    lives = lt.DiscreteAdditiveWeibull(60, 0.6, 84, 40).rvs(240, rng=1)
    rows = ["time,last inspection,event,lot,mode,load"]
    for i, life in enumerate(lives):
        failed = i % 8 != 0
        mode = ("leak" if life < 70 else "wear") if failed else ""
        rows.append(f"{life},{life // 2},{int(failed)},{'AB'[i % 2]},{mode},{i % 5}")
    return "\n".join(rows) + "\n"


def source():
    return io.StringIO(doubtful_rows())


@cache
def data():
    return lt.read(source())


@cache
def fit():
    return lt.fit(data(), lt.DiscreteWeibull)


@cache
def regression():
    return lt.regress(source(), "load", "accelerated", lt.DiscreteWeibull)


@cache
def masked():
    return lt.bayes.read_masked(io.StringIO("time,cause,batch size\n3,a,12\n5,b,1\n9,a,7\n14,,2\n"))


RESULTS = {
    "fit": fit,
    "failed fit": lambda: lt.fit(lt.LifeData([3, 4], [0, 0]), lt.Geometric),
    "ranking": lambda: lt.compare(data(), [lt.Geometric, lt.DiscreteWeibull]),
    "groups": lambda: lt.fit_groups(lt.read_groups(source(), "lot"), lt.Geometric),
    "difference": lambda: made("groups").difference("A", "B", lambda law: law.sf(30)),
    "modes": lambda: lt.fit_modes(lt.read(source(), cause="mode"), lt.DiscreteWeibull),
    "repairs": lambda: lt.fit_repairs(io.StringIO("pump,time\nA,4\nA,9\nB,7\nB,8\n"), "pump"),
    "regression": regression,
    "use": lambda: regression().at(load=9),
    "prediction": lambda: regression().predict(source(), 5),
    "trend": lambda: lt.trend(data()),
    "test of fit": lambda: lt.goodness_of_fit(fit()),
    "likelihood ratio": lambda: lt.likelihood_ratio(lt.fit(data(), lt.Geometric), fit()),
    "identification": lambda: lt.identify(data()),
    "quantile": lambda: lt.empirical_quantile(data()),
    "replacement": lambda: lt.plan.replacement(fit(), 1, 10),
    "block replacement": lambda: lt.plan.block_replacement(fit(), 1, 10),
    "burn-in": lambda: lt.plan.burn_in(fit(), 10),
    "warranty": lambda: lt.plan.warranty(fit(), 200),
    "forecast": lambda: lt.plan.forecast(fit(), 2),
    "outlook": lambda: lt.forecast(source(), 2),
    "remaining life": lambda: lt.plan.remaining_life(fit(), 5, ages=[3, 50]),
    "discounted life": lambda: lt.plan.discounted_life(fit(), 0.1),
    "demonstration": lambda: lt.plan.demonstration(0.9, age=10, shape=2, cycles=15),
    "posterior": lambda: lt.bayes.known_shape(data()),
    "masked posterior": lambda: lt.bayes.masked_series(masked()),
    "masked fit": lambda: lt.bayes.fit_masked(masked()),
    "ageing": lambda: lt.ageing(lt.DiscreteWeibull(50, 2)),
}


@cache
def made(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lt.DataWarning)
        return RESULTS[name]()


def warnings_in_html(html):
    found = re.findall(r'<p class="warning"><b>Warning:</b> (.*?)</p>', html)
    return [unescape(text) for text in found]


def warnings_in_text(text):
    lines = text.splitlines()
    return [line.removeprefix("Warning: ") for line in lines if line.startswith("Warning: ")]


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_each_of_its_warnings_once_in_every_renderer(name, capsys):
    result = made(name)
    assert result.warnings or name == "ageing"
    document = document_of(result)
    terminal.show(document)
    rendered = [
        warnings_in_text(capsys.readouterr().out),
        warnings_in_html(result._repr_html_()),
        warnings_in_html(report_html(document, Origin("", "", ""))),
    ]
    for shown in rendered:
        assert sorted(shown) == sorted(result.warnings)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_has_notes_and_a_table_and_pickles(name):
    result = made(name)
    assert all(isinstance(text, str) for text in result.notes)
    assert len(pd.DataFrame(result.table())) == len(pl.DataFrame(result.table()))
    assert pickle.loads(pickle.dumps(result)).warnings == result.warnings


def descendants(base):
    return {base}.union(*map(descendants, base.__subclasses__()))


def test_no_kind_of_result_is_left_out_of_these_tests():
    kinds = {kind for kind in descendants(Result) if "_document" in vars(kind)} - {Result}
    assert kinds - {type(made(name)) for name in RESULTS} == set()


COMMANDS = {
    "fit FILE --model DiscreteWeibull": "fit",
    "fit FILE --model Geometric --model DiscreteWeibull": "ranking",
    "fit FILE --model Geometric --by lot": "groups",
    "fit FILE --model DiscreteWeibull --cause mode": "modes",
    "regress FILE load --effect accelerated --model DiscreteWeibull --use load=9": "use",
    "forecast FILE --periods 2": "outlook",
    "identify FILE": "identification",
    "read FILE": "trend",
    "bayes FILE": "posterior",
    "plan replacement FILE --model=DiscreteWeibull --planned-cost=1 --failure-cost=10": (
        "replacement"
    ),
    "plan warranty FILE --model DiscreteWeibull --length 200": "warranty",
    "plan forecast FILE --model DiscreteWeibull --periods 2": "forecast",
    "plan remaining FILE --model DiscreteWeibull --horizon 5 --age 3 --age 50": "remaining life",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_gives_the_warnings_of_its_result_and_writes_every_file(command, tmp_path):
    (tmp_path / "lives.csv").write_text(doubtful_rows())
    words = [tmp_path / "lives.csv" if word == "FILE" else word for word in command.split()]
    report, table, plot = (tmp_path / name for name in ("a.html", "a.csv", "a.svg"))
    outcome = run(*words, "--level", 0.9, "--report", report, "--csv", table, "--plot", plot)
    printed = warnings_in_text(outcome.output)
    expected = set(made(COMMANDS[command]).warnings)
    if "--by" in words or "--cause" in words:  # the warnings about all the units are there too
        assert expected <= set(printed)
    else:
        assert sorted(printed) == sorted(expected)
    assert warnings_in_html(report.read_text()) == printed
    assert len(pd.read_csv(table)) > 0
    assert plot.read_text().startswith("<?xml")


def test_the_ranking_of_aarsets_data_warns_as_the_command_does():
    (printed,) = warnings_in_text(run("fit", AARSET).stdout)
    assert lt.compare(lt.read(AARSET)).warnings == (printed,)
    assert "fits badly" in printed


def test_a_detail_cannot_hide_a_warning():
    with pytest.raises(ValueError, match="would hide a warning"):
        Document("Title", [Section("More", [warning("code", "Take care.")], detail=True)])


@pytest.mark.parametrize(
    ("command", "path"),
    [
        ("fit wang.csv --model DiscreteWeibull", "lives/mean"),
        ("fit drives.csv --cause mode --model DiscreteWeibull", "modes/table/0"),
        ("regress capacitors.csv log(volts) --model DiscreteWeibull", "terms/0"),
        ("regress capacitors.csv log(volts) --model DiscreteWeibull --use volts=50", "use/lives/2"),
        ("repairs pumps.csv --unit pump", "expected"),
        ("repairs pumps.csv --unit pump --at 600", "table/0"),
    ],
)
def test_a_lower_level_gives_a_narrower_interval(command, path, examples):
    words = [examples / word if word.endswith(".csv") else word for word in command.split()]
    widths = []
    for level in (0.95, 0.8):
        found = as_json(*words, "--level", level)
        assert found["level"] == level
        for key in path.split("/"):
            found = found[int(key) if key.isdigit() else key]
        widths.append(np.log(found["high"] / found["low"]))
    assert widths[1] / widths[0] == pytest.approx(1.2816 / 1.96, rel=0.12)
