"""A program written against a release keeps working."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lifetick as lt
from tests.released.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*.json"))


def still_takes(released, current):
    """Every released argument keeps its place and default, and any new one is optional.

    One that was required may since have been given a default.
    """
    required = {one for one in released if one not in current}
    current = [name if (name := one.split("=")[0]) in required else one for one in current]
    placed = [argument for argument in released if argument[0] != "*"]
    added = set(current) - set(released)
    return (
        current[: len(placed)] == placed
        and set(released) <= set(current)
        and all("=" in argument for argument in added)
    )


def test_names_arguments_flags_and_keys():
    current = surface()
    assert RELEASES
    for release in RELEASES:
        released = json.loads(release.read_text())
        assert released.keys() - current.keys() == set()
        changed = {key for key in released if not still_takes(released[key], current[key])}
        assert {key: set(released[key]) ^ set(current[key]) for key in changed} == {}


class _BySurvival(lt.DiscreteLaw):
    p: float = lt.parameter(above=0, below=1)

    def _logsf(self, k):
        return k * np.log1p(-self.p)


class _ByHazard(lt.HazardLaw):
    p: float = lt.parameter(above=0, below=1)

    def _loghazard(self, k):
        return np.log(self.p)


class _ByMass(lt.MassLaw):
    p: float = lt.parameter(above=0, below=1)

    def _logpmf(self, k):
        return np.log(self.p) + (k - 1) * np.log1p(-self.p)


class _BySeries(lt.PowerSeriesLaw):
    p: float = lt.parameter(above=0, below=1)

    def _support(self):
        return 1, np.inf

    def _log_coefficient(self, k):
        return 0 * k

    def _log_base(self):
        return np.log1p(-self.p)


class _Continuous(lt.ContinuousLaw):
    p: float = lt.parameter(above=0, below=1)

    def _logsf(self, t):
        return t * np.log1p(-self.p)


@pytest.mark.parametrize("family", [_BySurvival, _ByHazard, _ByMass, _BySeries, _Continuous])
def test_each_defining_function_gives_the_geometric_law(family):
    assert family(0.2).sf([1, 7]) == pytest.approx(stats.geom(0.2).sf([1, 7]), rel=1e-12)
    assert lt.fit(lt.LifeData([1, 2, 9]), family).params["p"] == pytest.approx(3 / 12, rel=1e-5)


def test_each_optional_hook_is_used():
    class _Marked(_BySurvival):
        def _support(self):
            return 1, 500

        def _logcdf(self, k):
            return np.log(0.11) + 0 * k

        def _loghazard(self, k):
            return np.log(0.12) + 0 * k

        def _mean(self):
            return 13.0

        def _var(self):
            return 14.0

        def _mrl(self, k):
            return 15.0 + 0 * k

        def _shape(self):
            return "increasing"

    law = _Marked(0.2)
    answers = law.cdf(3), law.hazard(3), law.mean(), law.var(), law.mrl(3), *law.support()
    assert answers == pytest.approx((0.11, 0.12, 13, 14, 15, 1, 500))
    assert lt.ageing(law, upto=5).shape == "increasing"


def test_starts_and_simpler_laws_are_used():
    seen = {}

    class _Frail(lt.HazardLaw):
        p: float = lt.parameter(above=0, below=1)
        fall: float = lt.parameter(above=0)

        def _loghazard(self, k):
            return np.log(self.p) - np.log1p(self.fall * (k - 1))

        def _starts(self, sketch):
            names = ("rate", "mean", "scale", "shape", "oldest")
            seen.update({name: getattr(sketch, name) for name in names})
            seen["median"] = sketch.quantile(0.5)
            return {"p": sketch.rate}

        def _simpler(self):
            return [lt.Geometric()]

    lives = lt.DiscreteWeibull(50, 2).rvs(2000, rng=1)
    assert "this is the geometric law" in lt.fit(lt.LifeData(lives), _Frail).notes[0]
    expected = {"rate": 1 / lives.mean(), "mean": lives.mean(), "scale": 50, "shape": 2}
    expected |= {"oldest": lives.max(), "median": np.median(lives)}
    assert seen == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("name", ["origin", "values", "before", "take", "records", "components"])
def test_a_parameter_may_have_any_name_that_was_free(name):
    body = {name: lt.parameter(above=0), "_logsf": lambda law, k: -k * getattr(law, name)}
    fit = lt.fit(lt.LifeData([1, 2, 9]), type("_Named", (lt.DiscreteLaw,), body))
    assert fit.params[name] == pytest.approx(-np.log(1 - 3 / 12), rel=1e-5)
