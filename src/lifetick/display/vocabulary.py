"""The user's own words: for the units of a file, for what befalls them, and for their ages."""

from typing import NamedTuple

from lifetick.display.text import age_text, grouped


class Vocabulary(NamedTuple):
    """The words for things that fail. `age_unit` is a plural, or empty if it is not known."""

    age_unit: str = ""
    customers: bool = False
    unit: str = "unit"
    fail: str = "fail"
    failed: str = "failed"
    failing: str = "failing"
    failure: str = "failure"
    working: str = "still working"
    in_service: str = "in service"
    reliability: str = "reliability"
    hazard: str = "hazard"
    life: str = "life"

    @property
    def units(self) -> str:
        return f"{self.unit}s"

    @property
    def failures(self) -> str:
        return f"{self.failure}s"

    @property
    def period(self) -> str:
        """One unit of age, such as "month"."""
        return self.age_unit.removesuffix("s")

    def with_age_unit(self, amount: str) -> str:
        """Such as "80 cycles" and "1 cycle"; the bare amount if the unit is not known."""
        unit = self.period if amount == "1" else self.age_unit
        return f"{amount} {unit}".strip()

    def span(self, length: float) -> str:
        """A length of time, such as "80 cycles"."""
        return self.with_age_unit(grouped(length, 6))

    def age(self, age: float) -> str:
        """An age, such as "80 cycles", or "age 80" if the unit is not known."""
        return age_text(age, self.age_unit)

    def axis(self, name: str) -> str:
        """The name of an axis or a column of ages, such as "Age (hours)"."""
        return f"{name} ({self.age_unit})" if self.age_unit else name


_CUSTOMERS = Vocabulary(
    customers=True,
    unit="customer",
    fail="leave",
    failed="left",
    failing="leaving",
    failure="departure",
    working="still active",
    in_service="still active",
    reliability="retention",
    hazard="churn rate",
    life="lifetime",
)


def vocabulary(age_unit: str, customers: bool) -> Vocabulary:
    """The words for customers, who leave, or else for units, which fail."""
    words = _CUSTOMERS if customers else Vocabulary()
    return words._replace(age_unit=age_unit)
