"""Whose family a name means."""

import subprocess
import sys

import numpy as np
import pytest

import lifetick as lt
from lifetick.laws.core import registry

DATA = lt.LifeData([2, 3, 5, 8, 13, 21, 4, 9])


def power_law(power, name="Twin"):
    """sf(k) = exp(-rate k^power), which is the discrete Weibull law of that shape."""
    body = {"rate": lt.parameter(above=0), "_logsf": lambda law, k: -law.rate * k**power}
    return type(name, (lt.DiscreteLaw,), body)


@pytest.mark.parametrize("wrap", [lambda law: law, lt.ZeroTruncated, lt.Series])
def test_two_classes_of_one_name_each_get_their_own_fit(wrap):
    ranking = lt.compare(DATA, [wrap(power_law(1)), wrap(power_law(2))])
    expected = [lt.fit(DATA, lt.DiscreteWeibull(shape=power)).loglik for power in (1, 2)]
    assert [fit.loglik for fit in ranking] == pytest.approx(expected, abs=1e-6)


def test_our_names_stay_ours():
    before = [fit.law for fit in lt.compare(DATA)]
    theirs = power_law(2, "Geometric")
    assert [fit.law for fit in lt.compare(DATA)] == before
    assert repr(lt.Geometric(0.1)) == "Geometric(p=0.1)"
    assert repr(theirs(0.1)) == "user.Geometric(rate=0.1)"
    for law in (lt.Geometric(0.1), theirs(0.1), lt.Series(theirs(0.1), lt.Geometric(0.1))):
        assert lt.parse(repr(law)) == law


def test_a_name_added_later_yields_to_the_users(monkeypatch):
    monkeypatch.setattr(registry, "_UNRESERVED", {"soler"})
    assert lt.parse("Soler") == lt.Soler()
    theirs = power_law(2, "Soler")
    assert lt.parse("Soler(rate=0.1)") == theirs(0.1)
    assert (repr(theirs()), repr(lt.Soler())) == ("Soler", "lifetick.Soler")
    assert lt.parse("lifetick.Soler") == lt.Soler()


def test_a_result_saved_under_a_name_that_is_ours_opens(tmp_path, examples):
    theirs, path = power_law(1, "Geometric"), tmp_path / "saved.json"
    text = (examples.parent / "tests/released/format_1.json").read_text()
    path.write_text(text.replace("Geometric(p=", "Geometric(rate="))
    assert theirs in {type(fit.model) for fit in lt.load(path)}


SCRIPT = """
import lifetick as lt

class Square(lt.DiscreteLaw):
    rate: float = lt.parameter(above=0)

    def _logsf(self, k):
        return -self.rate * k**2

data = lt.LifeData([2, 3, 5, 8])
lt.fit_groups({"a": data, "b": data}, Square, jobs=2)
assert lt.parse("Square(rate=0.1)") == Square(0.1)
assert Square() in [fit.model for fit in lt.compare(data, all=True)]
print("both hold")
"""


def test_a_family_from_a_script_outlives_work_in_other_processes():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert run.stdout.strip() == "both hold", run.stderr


def test_a_class_defined_again_takes_its_name():
    power_law(1)
    latest = power_law(2)
    assert lt.parse("Twin(rate=0.1)") == latest(0.1)
    assert lt.parse("Twin(rate=0.1)").sf(3) == pytest.approx(np.exp(-0.9))


@pytest.mark.parametrize(
    "name",
    [
        "BetaBinomial",
        "BetaDiscreteWeibull",
        "Coxian",
        "ContinuousPolynomialHazard",
        "Gompertz",
        "Normal",
        "SmallestExtremeValue",
        "Threshold",
    ],
)
def test_a_users_family_keeps_a_name_that_is_not_reserved(name):
    body = {"median": lt.parameter(above=0), "_logsf": lambda law, k: -k * np.log(2) / law.median}
    theirs = type(name, (lt.DiscreteLaw,), body)
    fit = lt.fit(lt.LifeData([1, 2, 9]), name)
    assert repr(fit.law).startswith(f"{name}(median=2.409")
    assert type(lt.parse(repr(fit.law))) is theirs
