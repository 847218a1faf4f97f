"""Whole jobs in a browser. Each must give the figures of a command that is written out here."""

import shlex

import pytest

from lifetick.page.examples import FOLDER
from tests.command import as_json


@pytest.fixture(autouse=True)
def _beside_the_files(examples, monkeypatch):
    monkeypatch.chdir(examples)


def agrees_with(visit, command):
    """Check the saved result and the command that the page offers. Give the result."""
    assert sorted(visit.command()) == sorted(shlex.split(command))
    saved = visit.saved()
    assert saved == as_json(*shlex.split(command))
    return saved


def result_of_the_python(visit):
    names = {}
    exec(visit.page.text_content("#python"), names)
    return names["result"]


def test_warranty_claims_and_the_reserve(visit):
    visit.open("returns.csv")
    assert "as under a warranty" in visit.text("#reading .warning")
    visit.click("#accept")
    visit.enter(warranty="12", planned="2,500", cost="80")
    agrees_with(visit, "forecast returns.csv --periods 12 --warranty 12 --planned 2500 --cost 80")
    assert "Reserve for units already sold" in visit.text()
    assert "2026-04" in visit.text()  # the bad month
    last = result_of_the_python(visit).table()[-1]
    assert visit.download("table").splitlines()[-1].startswith(f"2027-12,{last['failures']}")


def test_subscribers_and_their_revenue(visit):
    visit.open("signups.csv")
    visit.click(".choices .first")
    visit.ask("forecast", by="plan", revenue="monthly=15; yearly=12")
    assert visit.saved() == as_json(*visit.command())
    assert {"--as-of", "--by", "monthly=15", "yearly=12"} <= set(visit.command())
    assert "Value of a new customer" in visit.text()


def test_two_designs_on_a_bench(visit):
    visit.open("bench.csv")
    visit.ask("groups", model="Weibull", level="0.9", side="lower")
    saved = agrees_with(visit, "fit bench.csv --by design --level 0.9 --side lower --model Weibull")
    assert visit.text("#answer h1").startswith("new lasts")
    assert "Rank regression on X" in visit.text()
    assert visit.text("#answer h1") in visit.download("report")
    assert result_of_the_python(visit) == saved


def test_life_at_the_use_condition(visit):
    visit.open("capacitors.csv")
    assert "Tick the columns" in visit.text()
    for number, form, use in [(1, "arrhenius", "85"), (2, "log", "50")]:
        visit.page.check(f"[data-term=term-{number}]")
        visit.page.select_option(f"#term-{number}", form)
        visit.page.fill(f"#use-{number}", use)
    visit.enter(model="Weibull")
    formula = "'arrhenius(temp) + log(volts)'"
    agrees_with(
        visit, f"regress capacitors.csv {formula} --use temp=85 --use volts=50 --model Weibull"
    )
    assert "outside the tested range" in visit.text()
    median = result_of_the_python(visit).at({"temp": 85, "volts": 50}).law.median()
    assert f"{float(f'{median:.2g}'):,.0f} cycles" in visit.text("#answer h1")


def test_replacement_and_spares_from_work_orders(visit):
    visit.open("work_orders.csv")
    visit.page.evaluate("document.querySelector('#columns').open = true")
    with visit.page.expect_request("**/answer"):
        visit.page.set_input_files("#register", "trucks.csv")
    visit.settle()
    visit.choose("#where", '{"part": "belt"}')
    visit.ask("replacement", model="Weibull", planned_cost="100", failure_cost="900")
    saved = agrees_with(
        visit,
        "plan replacement work_orders.csv --planned-cost 100 --failure-cost 900 --model Weibull "
        "--where part=belt --register trucks.csv",
    )
    assert "Spares for the next year" in visit.text()
    assert result_of_the_python(visit).age == saved["age"]
    visit.ask("spares", model="Weibull")
    assert "--replace" in visit.command()
    visit.enter(replace="no")
    assert "--replace" not in visit.command()


def test_a_league_of_lots(visit):
    visit.click("[data-example=lots]")
    agrees_with(visit, "fit lots.csv --by lot")
    assert visit.text("#answer h1").endswith("worse than the typical one: L06")


def test_a_plan_for_each_group(visit):
    visit.open("bench.csv")
    visit.ask("warranty", model="Weibull", by="design", length="200")
    saved = agrees_with(visit, "plan warranty bench.csv --length 200 --by design --model Weibull")
    assert result_of_the_python(visit) == saved


def test_the_packaged_examples_are_those_of_the_manual(examples):
    for file in FOLDER.iterdir():
        assert file.read_bytes() == (examples / file.name).read_bytes()
