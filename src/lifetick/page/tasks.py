"""What the worker does for the browser: it draws the parts of the page, and makes the downloads."""

import base64
import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from lifetick.analyses.findings import Findings
from lifetick.display.csv_text import csv_text
from lifetick.display.document import Document, Figure
from lifetick.display.html import Origin, rendered_template, report_html
from lifetick.display.json_text import json_text
from lifetick.display.pictures import picture, svg_with_readout
from lifetick.errors import ParameterError
from lifetick.kept_results import remembered
from lifetick.page import reading_form
from lifetick.page.call import Call
from lifetick.page.calls import Asked
from lifetick.page.fields import parsed
from lifetick.page.questions import Question, first_question, questions_for
from lifetick.page.state import State
from lifetick.page.survey import Survey, survey_of
from lifetick.page.worker_loop import Event, Send
from lifetick.results.wording import counts_sentence

_ON_THE_PAGE, _AS_A_FILE = (5.0, 3.3), (6.4, 4.2)  # a picture, in inches


def answer(state: State, send: Send) -> None:
    """Send each part of the page as soon as it is known, and the pictures last."""
    send({"stage": "Reading"})
    survey = survey_of(state.source, state.reading)
    questions = questions_for(survey)
    name = _question_asked(state, survey, questions)
    if "reading" in state.parts:
        send(_part("reading", **_reading_content(state, survey, questions, answering=bool(name))))
    if not name:
        send({"part": "question", "html": ""})
        send({"part": "answer", "html": ""})
        return
    # The browser's values are for the question that it named, which may not be this one.
    state = state if name == state.question else state._replace(question=name, values={})
    if "question" in state.parts:
        content = {"questions": questions, "asked": name, "values": state.values}
        send(_part("question", **content) | {"question": name})
    call = _call(state, survey, questions[name])
    if call is None:
        send(_part("prompt", prompt=questions[name].prompt) | {"part": "answer"})
        return

    def progress(stage: str) -> None:
        send({"stage": stage})

    if call.first_look and (first := call.first_look(progress)):
        send(_part("answer", document=first, call=None) | {"provisional": True})
        for event in _pictures(first):
            send(event)
    document = _findings(state, call, progress).document()
    send(_part("answer", document=document, call=call))
    progress("Drawing")
    for event in _pictures(document):
        send(event)


def download(state: State, kind: str, version: str, send: Send) -> None:
    """Make the report, the table, the saved result or one picture."""
    survey = survey_of(state.source, state.reading)
    question = questions_for(survey).get(state.question)
    call = question and _call(state, survey, question)
    if not call:
        raise ParameterError("There is no answer to download yet.")
    findings = _findings(state, call, lambda stage: None)
    content: str | bytes
    if kind == "report":
        origin = Origin(state.source.name, call.command, version)
        content, suffix = report_html(findings.document(complete=True), origin), "html"
    elif kind == "table" and (rows := findings.table()):
        content, suffix = csv_text(rows), "csv"
    elif kind == "result":
        content, suffix = json_text(findings.as_json()) + "\n", "json"
    elif figure := _figure_named(kind, findings.document()):
        content, suffix = picture("png", _AS_A_FILE, figure.draw), "png"
    else:
        raise ParameterError("This answer has no such file to download.")
    stem = re.sub(r"[^A-Za-z0-9]+", "-", f"{PurePath(state.source.name).stem} {state.question}")
    send({"name": f"{stem.strip('-')}.{suffix}", "content": content})


def _question_asked(state: State, survey: Survey, questions: dict[str, Question]) -> str:
    """The name of the question to answer; empty until the reading is settled."""
    if survey.data is None:
        return state.question if state.question in questions and state.accepted else ""
    if survey.doubts and not state.accepted:
        return ""
    return state.question if state.question in questions else first_question(survey, questions)


def _call(state: State, survey: Survey, question: Question) -> Call | None:
    values = parsed(question.every_field, state.values)
    if not question.is_ready(values):
        return None
    return question.call(Asked(state.source, state.reading, values, survey))


def _findings(state: State, call: Call, progress: Any) -> Findings:
    return remembered(
        "findings", state.source, (call.words, state.reading), lambda: call.analyse(progress)
    )


def _reading_content(
    state: State, survey: Survey, questions: dict[str, Question], answering: bool
) -> dict[str, Any]:
    register = state.reading.get("register")
    return {
        "survey": survey,
        "name": state.source.name,
        "counts": "" if survey.data is None else counts_sentence(survey.data),
        "reading": {name: value for name, value in state.reading.items() if name != "register"},
        "register": register.name if register else "",
        "answering": answering,
        "may_be_repairs": "repairs" in questions,
        "form": reading_form,
    }


def _part(part: str, /, **content: Any) -> Event:
    return {"part": part, "html": rendered_template(f"page/{part}.html", **content)}


def _pictures(document: Document) -> Iterator[Event]:
    for number, figure in enumerate(document.figures()):
        svg, points = svg_with_readout(_ON_THE_PAGE, figure.draw)
        address = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
        yield {"figure": number, "address": address, "points": points}


def _figure_named(kind: str, document: Document) -> Figure | None:
    figures = {f"picture-{number}": figure for number, figure in enumerate(document.figures())}
    return figures.get(kind)
