import numpy as np
import pytest
from scipy import stats

import lifetick as lt
from tests.designs import watched_until


def facts(test):
    return test.statistic, test.df, test.pvalue


def fleet(groups, seed=1):
    rng, tables = np.random.default_rng(seed), {}
    for i in range(groups):
        life, end = lt.DiscreteWeibull(20 + i % 30, 1.7).rvs(40, rng), rng.integers(5, 90, 40)
        tables[f"plant {i}"] = watched_until(life, end)
    return tables


@pytest.mark.parametrize(
    "model", ["DiscreteWeibull", "Soler", "Gamma", "Mixture(Geometric, Geometric)"]
)
def test_each_group_gets_the_fit_it_would_get_alone(model):
    groups = fleet(4) | {
        "wall": lt.LifeData([7, 7, 7]),
        "sound": lt.LifeData([50] * 5, 0),
        "late": lt.LifeData([9, 14, 30, 33, 50], [1, 1, 1, 1, 0], entry=[2, 8, 8, 0, 20]),
        "unread": lt.DataError("Row 9 is bad."),
    }
    result = lt.fit_groups(groups, model)
    rows = {row["group"]: row for row in result.table()}
    assert rows["unread"]["note"] == "Row 9 is bad."
    for label, fit in result.fits.items():
        alone = lt.fit(groups[label], model)
        assert (fit.status, fit.loglik) == (
            alone.status,
            pytest.approx(alone.loglik, abs=1e-6, nan_ok=True),
        )
        if fit.status == "converged":
            assert rows[label]["b10"] == alone.law.ppf(0.1)
            assert fit.stderr == pytest.approx(alone.stderr, rel=5e-3)


def test_two_groups_against_scipy_and_a_closed_form():
    a, b = np.array([3, 5, 5, 8, 12, 12, 20]), np.array([5, 9, 12, 21, 30, 30, 41])
    working = np.array([0, 0, 1, 0, 0, 1, 0], dtype=bool)
    result = lt.fit_groups(
        {"a": lt.LifeData(a, ~working), "b": lt.LifeData(b, ~working)}, lt.Geometric
    )
    reference = stats.logrank(*(stats.CensoredData.right_censored(x, working) for x in (a, b)))
    assert facts(result.log_rank) == pytest.approx((reference.statistic**2, 1, reference.pvalue))

    def best(failures, cycles):
        return failures * np.log(failures / cycles) + (cycles - failures) * np.log1p(
            -failures / cycles
        )

    gain = best(5, a.sum()) + best(5, b.sum()) - best(10, a.sum() + b.sum())
    assert facts(result.likelihood_ratio)[:2] == pytest.approx((2 * gain, 1))


def test_log_rank_of_many_groups_with_late_entry():
    rng = np.random.default_rng(2)
    entry = rng.integers(0, 4, (5, 30))
    time, event = entry + rng.geometric(0.2, entry.shape), rng.random(entry.shape) < 0.8
    excess, covariance = np.zeros(5), np.zeros((5, 5))
    for k in np.unique(time[event]):
        risk, failed = ((entry < k) & (k <= time)).sum(1), (event & (time == k)).sum(1)
        n, d = risk.sum(), failed.sum()
        excess += failed - d * risk / n
        covariance += (
            d * (n - d) / max(n - 1, 1) * (np.diag(risk / n) - np.outer(risk, risk) / n**2)
        )
    groups = {str(i): lt.LifeData(time[i], event[i], entry=entry[i]) for i in range(5)}
    statistic = excess[1:] @ np.linalg.solve(covariance[1:, 1:], excess[1:])
    assert facts(lt.fit_groups(groups, lt.Geometric).log_rank)[:2] == pytest.approx((statistic, 4))


def test_the_model_is_chosen_within_groups_not_across_them():
    groups = {str(p): lt.LifeData(lt.Geometric(p).rvs(300, rng=1)) for p in (0.3, 0.01)}
    assert lt.fit_groups(groups).pooled.model == lt.Geometric()


def test_processes_and_a_cluster_that_loses_a_worker_agree():
    distributed = pytest.importorskip("distributed")
    groups, model = fleet(50), "DiscreteAdditiveWeibull(scale1=300, shape1=1)"
    laws = [fit.law for fit in lt.fit_groups(groups, model, jobs=1).fits.values()]
    assert [fit.law for fit in lt.fit_groups(groups, model, jobs=2).fits.values()] == laws
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster:
        killed = []

        def losing_a_worker(tasks):
            for i, task in enumerate(tasks):
                if i == 1:
                    cluster.workers[0].process.process._process.kill()
                    killed.append(i)
                yield task

        result = lt.fit_groups(
            groups, model, cluster=cluster.scheduler_address, progress=losing_a_worker
        )
    assert killed
    assert [fit.law for fit in result.fits.values()] == laws
