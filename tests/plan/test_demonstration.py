import pickle

import pytest
from scipy import stats

import lifetick as lt

GOAL = {"reliability": 0.9, "confidence": 0.9, "age": 1000}


def test_with_no_shape():
    tests = [lt.plan.demonstration(**GOAL, failures=r) for r in range(4)]
    assert [test.units for test in tests] == [22, 38, 52, 65]
    assert tests[1].confidence == pytest.approx(0.9047048699, rel=1e-9)
    assert tests[1].chance_of_passing(0.98) == pytest.approx(stats.binom.cdf(1, 38, 0.02))
    assert lt.plan.demonstration(**GOAL, cycles=5000).units == 22
    assert lt.plan.demonstration(0.5, 0.75).units == 2  # exactly enough


def test_with_a_known_shape():
    def planned(**given):
        return [lt.plan.demonstration(**GOAL, shape=2, failures=r, **given) for r in range(3)]

    assert [test.units for test in planned(cycles=1500)] == [10, 17, 24]
    assert [test.cycles for test in planned(units=10)] == [1479, 1975, 2381]
    test = planned(units=10)[0]
    assert "really 1.5, the confidence is only 85%" in test.warnings[0]
    assert test.chance_of_passing(0.99) == pytest.approx(0.99 ** (10 * 1.479**2))
    assert pickle.loads(pickle.dumps(test)) == test
    assert "Chance of passing" in test._repr_html_()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"cycles": 500}, "No number of units"),
        ({"cycles": 1, "shape": 20}, "No number of units"),
        ({"units": 10}, "Give 22"),
        ({"units": 2, "failures": 2, "shape": 2}, "show nothing"),
        ({"units": 5, "cycles": 2000}, "Not both"),
        ({"reliability": 1}, "reliability=1"),
    ],
)
def test_impossible_tests(given, words):
    with pytest.raises(lt.ParameterError, match=words):
        lt.plan.demonstration(**GOAL | given)
