"""A covariate's spelling can show that it was taken as the wrong kind."""

import pytest

import lifetick as lt
from lifetick.data.formats.text import delimited

pytestmark = pytest.mark.filterwarnings("ignore::lifetick.errors.DataWarning")


@pytest.fixture
def warnings_of(tmp_path):
    def warnings_of(values, formula="x"):
        rows = [f"{5 + 7 * i % 31},1,{values[i % len(values)]}" for i in range(60)]
        path = tmp_path / "lives.csv"
        path.write_text("\n".join(["hours,failed,x", *rows]))
        fit = lt.regress(path, formula, effect="accelerated", baseline=lt.DiscreteWeibull)
        return " ".join(fit.warnings)

    return warnings_of


@pytest.mark.parametrize("small", [0, delimited.SMALL])
@pytest.mark.parametrize("values", [("2.1", "2.10", "2.2"), ("100", "0100", "200")])
def test_labels_that_make_one_number_are_doubted(warnings_of, monkeypatch, values, small):
    monkeypatch.setattr(delimited, "SMALL", small)
    assert "write C(x)" in warnings_of(values)
    assert "C(x)" not in warnings_of(values, "C(x)")


@pytest.mark.parametrize(
    "values", ["2 2.0 3", "2.5 2.50 5", "2.1 2.10 2.05", "2.1 2.10 2.2 2.20", "2.10 2.20 2.30"]
)
def test_mere_formatting_is_not(warnings_of, values):
    assert "one number" not in warnings_of(values.split())


def test_numbers_with_a_unit_are_doubted_unless_labels_were_asked_for(warnings_of):
    loads = ("10.5 kg", "12 kg", "14kg")
    assert "numbers with a unit" in warnings_of(loads)
    assert "with a unit" not in warnings_of(loads, "C(x)")
    assert "with a unit" not in warnings_of(("3G", "4G", "5G"))
