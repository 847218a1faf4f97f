"""The examples that the page offers. Their files are in the folder of the same name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).with_name("example_files")


class Example(NamedTuple):
    """A file, with the `question` that it was made for and that question's `values`."""

    title: str
    asks: str
    file: str
    question: str
    values: Mapping[str, Any]
    reading: Mapping[str, Any] | None = None
    register: str | None = None


EXAMPLES = {
    "warranty": Example(
        "Warranty returns",
        "How many claims will come, and what reserve do I need?",
        "returns.csv",
        "forecast",
        {"warranty": "12", "cost": "80", "planned": "2500"},
    ),
    "subscriptions": Example(
        "Subscriptions",
        "How many will stay, and what is a customer worth?",
        "signups.csv",
        "forecast",
        {"by": "plan", "revenue": "monthly=15; yearly=12", "planned": "400"},
        reading={"as_of": "2026-06"},
    ),
    "bench": Example(
        "A bench test",
        "Which design is better, and what is its B10?",
        "bench.csv",
        "groups",
        {"by": "design"},
    ),
    "accelerated": Example(
        "An accelerated test",
        "How long will they last at the use condition?",
        "capacitors.csv",
        "regression",
        {"term 3": "arrhenius", "term 4": "log", "use 3": "85", "use 4": "50"},
    ),
    "maintenance": Example(
        "Work orders",
        "When should I replace the belts, and how many spares will I need?",
        "work_orders.csv",
        "replacement",
        {"planned_cost": "100", "failure_cost": "900"},
        reading={"where": {"part": "belt"}},
        register="trucks.csv",
    ),
    "lots": Example(
        "Production lots", "Which lots are really bad?", "lots.csv", "groups", {"by": "lot"}
    ),
    "modes": Example(
        "Two ways of failing", "Which mode matters most?", "drives.csv", "modes", {"cause": "mode"}
    ),
    "repairs": Example(
        "A log of repairs", "Are the pumps getting worse?", "pumps.csv", "repairs", {"unit": "pump"}
    ),
}
