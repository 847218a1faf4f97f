import io

import pytest

import lifetick as lt
from lifetick.bayes import Guess, masked_series, read_masked
from lifetick.cli.priors import parse_prior
from tests.command import as_json, run


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,cause\n3,a\n5,a|b\n5,b|a\n9,b\n12,\n", {}),
        ("Cycles;Failure mode;Qty\n3;a;1\n5;a|b;2\n9;b;1\n12+;;1\n", {}),
        ("time,status,part\n3,F,a\n5,F,?\n5,F,a|b\n9,F,b\n12,S,n/a\n", {}),
        ("time,a,b\n3,1,0\n5,1,1\n5,1,1\n9,0,1\n12,0,0\n", {}),
        (
            "time,event,a,b,x\n3,1,1,,1\n5,1,1,1,0\n5,1,1,1,0\n9,1,,1,1\n12,0,,,0",
            {"candidates": "ab"},
        ),
        ("time,a,b,x\n3,1,0,1\n5,1,1,0\n5,1,1,0\n9,0,1,1\n12,0,0,0", {"components": "ab"}),
        ("hours,why\n25,a\n41,a|b\n50,a|b\n81.5,b\n129,\n", {"cause": "why", "step": 10}),
        ("time,entry,cause\n4,1,a\n5,,a|b\n7,2,a|b\n9,0,b\n12,0,\n", {}),
    ],
)
def test_layouts(text, options):
    truth = masked_series([3, 5, 5, 9, 12], ["a", "a|b", "a|b", "b", ""])
    post = masked_series(read_masked(io.StringIO(text), **options))
    assert post.components == ("a", "b")
    assert post.mean_life("a") == truth.mean_life("a")


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("time,cause\n3,a\n5,a|\n", [], "row 3, column 'cause': 'a|' has a + or |"),
        ("time,cause\n3,a\n5,c\n", ["--components", "a,b"], "row 3, column 'cause': 'c' names"),
        (
            "time,event,cause\n3,1,a\n5,1,\n4,1,b\n",
            [],
            "row 3, column 'event': '1' marks a failure",
        ),
        ("time,cause\n3,a\n5+,b\n", [], "row 3, column 'time': '5+' marks a unit still working"),
        ("time,cause\n3,a\n5.5,b\n", [], "row 3, column 'time': '5.5' is not whole"),
        ("time,a,b\n3,1,0\n5,2,1\n", ["--candidates", "a,b"], "row 3, column 'a': '2' is not 0"),
        ("time,why\n3,a\n5,b\n", [], "--cause"),
        ("time,cause,cutoff\n3,a,9\n5,b,9\n", [], "--cutoff has no part"),
        ("time,cause\n3,a\n5,b\n", ["--prior", "c=1,2"], "'c', which is not a component"),
        ("time,cause\n3,a\n5,a|b\n", ["--prior", "0,0"], "improper"),
        ("time,cause\n3,a\n5,b\n", ["--prior", "weak"], "is not a prior"),
        ("time,cause\n3,a\n5,b\n", ["--prior", "1,1", "--prior", "2,2"], "twice"),
    ],
)
def test_bad_input(text, flags, message):
    result = run("masked", "-", *flags, text=text)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("2,50", (None, (2, 50))),
        ("1=Beta(7.22, 48.33)", ("1", (7.22, 48.33))),
        ("x=y=1e-2,3", ("x=y", (0.01, 3))),
        ("guess=.01,upper=.05", (None, Guess(0.01, 0.05))),
        ("oil pump:guess=.01,upper=.05,level=.9", ("oil pump", Guess(0.01, 0.05, 0.9))),
    ],
)
def test_priors_as_written(text, meaning):
    assert parse_prior(text) == meaning


def test_published_files(shared):
    file, priors = shared / "data/masked_series.csv", ["--prior=1=7.22,48.33", "--prior=2.85,25.89"]
    for flags, mean in (([], 0.1133277627), (["--cause", "cause_masked"], 0.1422798079)):
        found = as_json("masked", file, *priors, *flags)["components"]["2"]
        assert found["failure_probability"]["mean"] == pytest.approx(mean, rel=1e-9)
    found = as_json("masked", shared / "data/guo_masked.csv")
    assert found["data"] == {"units": 30, "failures": 30, "masked": 10}


def test_the_part_that_wears_out_is_named(examples):
    lines = run("masked", examples / "dosing_units.csv").stdout.splitlines()
    assert [line.split()[0] for line in lines if line.endswith("wears out")] == ["pump"]
    assert any("default prior" in line for line in lines)


def test_names_stay_text(tmp_path):
    names = ["[red]x[/b]", r"$\frac{$", "\u6cf5 $1 to $2"]
    text = f"time,cause\n3,{names[0]}\n5,{names[1]}\n9,{names[1]}|{names[2]}\n"
    result = run("masked", "-", "--plot", tmp_path / "priors.svg", text=text)
    assert result.exit_code == 0
    for name in names:
        assert result.stdout.count(name) > 5
        assert name in (tmp_path / "priors.svg").read_text()
    assert as_json("masked", "-", text=text)["components"][names[2]]["mean_life"]["mean"] is None


def test_bayes(tmp_path):
    flags = ["--model=Consul(s=2.5)", "--prior=2,3", "--lives=3", "--at=6", "--moment", 1, 0]
    found = as_json("bayes", "-", *flags, text="time\n1\n1\n2\n3\n8\n")
    assert found["moment"]["mean"] == pytest.approx(0.274358914745, rel=1e-10)
    assert found["reliability"][0]["mean"] == pytest.approx(0.566587225497, rel=1e-10)
    assert lt.parse(found["predictive"]["law"]).sf(6) == pytest.approx(0.566587225497, rel=1e-10)
    result = run("bayes", "-", "--plot", tmp_path / "p.png", text="time,event\n100,0\n")
    assert "default prior" in result.stdout and "No unit has failed" in result.stdout
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_bayes_marks_an_age_beyond_the_data(examples):
    lines = run("bayes", examples / "wang.csv", "--at", 100, "--at", 5000).stdout.splitlines()
    near, far = (line for line in lines if "95% interval:" in line)
    assert "guess" not in near
    assert "a guess beyond the data" in far
    assert any(line.startswith("Reliability at 5,000 hours †") for line in lines)


def test_masked_warns_of_a_part_that_wears_out_as_its_posterior_does(examples):
    path = examples / "dosing_units.csv"
    (text,) = lt.bayes.masked_series(lt.bayes.read_masked(path)).warnings
    assert "'pump' wears out" in text
    assert f"Warning: {text}" in run("masked", path).stdout.splitlines()[:5]


def test_a_predictive_law_shows_its_lives_in_a_notebook():
    page = lt.bayes.Predictive(lt.Geometric, failures=5, total=84)._repr_html_()
    assert "Median life" in page
    assert ">11<" in page  # the beta-geometric law with alpha 6 and beta 80 has sf(10) = 0.503
