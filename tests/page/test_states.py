"""The page when a file is refused, when work is cut short, and without a mouse."""

import os
import signal

import pytest

from tests.page.visiting import Visit


@pytest.fixture
def file(tmp_path):
    def written(text, name="lives.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def lives(header="cycles,failed", ages=range(3, 40, 3)):
    return "\n".join([header, *(f"{age},{int(age % 4 > 0)}" for age in ages)])


def test_pasted_cells_go_straight_to_their_answer(visit):
    visit.page.click("#paste summary")
    visit.page.fill("#cells", lives().replace(",", "\t"))
    visit.click("#use-cells")
    assert visit.text("#counts").startswith("13 units: 10 failures")
    assert "Half of the units fail" in visit.text("#answer h1")


def test_the_first_figures_are_the_datas_own(served):
    events = served.ask(served.upload(lives(ages=[1, 2, 3, 5, 6, 7, 9, 10, 11]).encode())).events()
    first = next(event for event in events if event.get("provisional"))
    assert "<span>Median life</span> <b>6 cycles</b>" in first["html"]


def test_a_dropped_file_is_opened(visit):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "dropped.csv"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    with visit.page.expect_request("**/answer"):
        visit.page.evaluate(drop, lives())
    visit.settle()
    assert visit.command() == ["fit", "dropped.csv"]


def test_a_refusal_offers_readings_and_every_role_can_be_changed(visit, file):
    visit.open(file(lives("alpha,omega")))
    assert visit.text() == ""
    assert "13 units" in visit.text(".choices .first")
    visit.click(".choices .first")
    assert "10 failures" in visit.text("#counts")
    visit.page.click("#columns > summary")
    visit.choose("#role-2", "censored")
    assert "3 failures" in visit.text("#counts")


def test_rows_can_be_left_out(visit, examples):
    visit.open(examples / "capacitors.csv")
    visit.choose("#where", '{"temp": ["125", "150"]}')
    assert visit.text("#counts").startswith("60 units")


def test_a_bad_cell_is_highlighted(visit, file):
    visit.open(file(lives(ages=range(1, 30)) + "\n4l,1\n50,1"))
    assert visit.text(".bad mark") == "4l"
    assert visit.text(".bad small") == "Row 31"


def test_a_value_that_cannot_be_read_is_named_and_kept(visit, file):
    visit.open(file(lives()))
    visit.page.fill("#value-at", "soon")
    visit.page.wait_for_selector("#problem:visible")
    assert "'soon' cannot be read" in visit.text("#problem")
    assert visit.page.input_value("#value-at") == "soon"
    assert visit.page.is_visible("#answer.stale")


def test_a_plot_gives_its_values_to_the_pointer_and_the_keyboard(visit, file):
    visit.open(file(lives()))
    figure = visit.page.locator("#answer figure").first
    figure.locator(".plot").hover()
    pointed = figure.locator("output").text_content()
    assert "%" in pointed
    figure.locator("input").focus()
    visit.page.keyboard.press("Home")
    first = figure.locator("output").text_content()
    visit.page.keyboard.press("ArrowRight")
    assert len({pointed, first, figure.locator("output").text_content()}) == 3


def test_an_estimate_comes_before_its_intervals_and_old_figures_are_marked(visit, examples):
    visit.open(examples / "bench.csv")
    visit.ask("replacement", model="Weibull", planned_cost="1", failure_cost="10")
    visit.page.evaluate("""() => {
        const answer = document.querySelector("#answer");
        window.seen = [];
        new MutationObserver(() => seen.at(-1) === answer.className || seen.push(answer.className))
            .observe(answer, {attributes: true});
    }""")
    visit.enter(failure_cost="20")
    assert visit.page.evaluate("seen") == ["stale", "provisional", ""]


def test_a_reload_keeps_the_work_and_two_tabs_keep_their_own(visit, file):
    visit.open(file(lives(), "first.csv"))
    visit.enter(at="10")
    answer = visit.text()
    other = Visit(visit.page.context, visit.served)
    assert other.page.is_visible("#start")
    other.open(file(lives(ages=range(50, 60)), "second.csv"))
    with visit.page.expect_request("**/answer"):
        visit.page.reload()
    visit.settle()
    assert visit.text() == answer
    assert visit.page.input_value("#value-at") == "10"
    assert other.command() == ["fit", "second.csv"]
    assert other.faults == []


@pytest.mark.skipif(os.name != "posix", reason="it holds the worker still with a signal")
@pytest.mark.parametrize("ending", ["cancelled", "killed"])
def test_work_that_is_cut_short_loses_nothing(visit, file, ending):
    visit.open(file(lives()))
    worker = visit.served.worker.pid
    os.kill(worker, signal.SIGSTOP)  # so that the work lasts as long as the test needs
    with visit.page.expect_response("**/answer"):
        visit.page.fill("#value-at", "10")
    visit.page.wait_for_selector("#cancel:visible")
    if ending == "cancelled":
        visit.page.click("#cancel")
    else:
        os.kill(worker, signal.SIGKILL)
    visit.page.wait_for_selector("#retry:visible")
    assert "kept" in visit.text("#problem")
    visit.click("#retry")
    assert "Reliability at 10 cycles" in visit.text()
    assert visit.served.worker.pid != worker


def test_nothing_overflows_a_phone(visit):
    visit.page.set_viewport_size({"width": 360, "height": 740})
    overflow = "document.documentElement.scrollWidth - innerWidth"
    assert visit.page.evaluate(overflow) <= 0
    visit.click("[data-example=bench]")
    visit.page.click("#columns > summary")
    assert visit.page.evaluate(overflow) <= 0
