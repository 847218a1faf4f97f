"""What a user might write after reading the manual. `test_typing.py` gives it to strict mypy."""

from typing import Any

import numpy as np

import lifetick as lt
from lifetick.plot import survival


class Fading(lt.DiscreteLaw):
    rate: float = lt.parameter(above=0)

    def _logsf(self, k: Any) -> Any:
        return -self.rate * np.sqrt(k)


law = lt.DiscreteWeibull(scale=50, shape=1.7)
mass: float = law.pmf(k=3)
mean: float = law.mean()
spread: float = law.std() / law.median()
density: float = lt.Weibull.from_q(0.9, 2).pdf(t=1.5)
curve: np.ndarray = (1 - law.sf([1, 2, 3])).round(3)
left: float = lt.residual_var(law, 10) + lt.limiting_hazard(law)
system = lt.Series(law, lt.Parallel(lt.Geometric(0.1), Fading(rate=0.2)))
mixture = lt.Mixture(lt.Geometric(0.1), lt.Geometric(0.5), weights=[0.75, 0.25])

data = lt.LifeData(law.rvs(50, rng=1), [1] * 45 + [0] * 5)
table: lt.LifeTable = data.life_table()
median: float = lt.empirical_quantile(data).value

fit: lt.Fit = lt.fit(data, lt.DiscreteWeibull)
ranking: lt.Ranking = lt.compare(data, [lt.Threshold(lt.DiscreteWeibull), lt.Coxian(order=2)])
interval: lt.Interval = fit.interval(lambda fitted: fitted.sf(20))
variance: float = fit.covariance[0, 0]
groups: lt.GroupFits = lt.fit_groups({"a": data, "b": data}, "Geometric")
saving: float = lt.plan.replacement(fit, planned_cost=1, failure_cost=10).saving
chance: float = lt.bayes.known_shape(data).reliability(12).mean
survival(fit, color="teal", at_risk=True).set_title(f"lifetick {lt.__version__}")
