"""How often a fit called `converged` is the best interior maximum.

    python studies/dependability.py [REPEATS] [FAMILY ...]

Each family is drawn at 20, 200 and 20,000 units, with no, 40% and 95% censoring. The rival search
shares no code with the fitter: it is SciPy's BFGS on the laws' public methods, from the true
parameters and from random points around them. It holds a whole-number parameter at its true
value, at the fitted one and at that one's neighbours.
A converged fit is "matched" if the rival's best is within 1e-4 of it, and "beaten" if that is
higher. A maximum is "overlooked" if the rival finds a higher one and the status is not converged.
"""

import re
import sys
import warnings
import zlib
from collections import Counter
from contextlib import suppress
from itertools import product

import numpy as np
from joblib import Parallel, delayed
from scipy import special
from scipy.optimize import minimize
from truths import FAMILIES, draw_data, draw_law

import lifetick as lt

STARTS = 10
SHARES = ("p", "w", "theta", "share", "weights", "lam")
NUMBER = re.compile(r"(\w+)=(\[[^]]*]|[-+.e\d]+)")


class Rival:
    """The likelihood in terms of the numbers in a law's text."""

    def __init__(self, truth, time, event):
        self.failures, self.failed = np.unique(time[event], return_counts=True)
        self.ends, self.working = np.unique(time[~event], return_counts=True)
        self.text, self.maps, self.truth = repr(truth), [], []
        for name, text in NUMBER.findall(self.text):
            if "." in text or "e" in text:  # whole numbers stay as they are
                value = float(text.strip("[").split(",")[0])
                there, back = self.scale_of(type(truth), name, value)
                self.maps.append(back)
                self.truth.append(there(value))

    @staticmethod
    def scale_of(family, name, value):
        if (family, name) in ((lt.DiscreteLogistic, "c"), (lt.TruncatedNormal, "mu")):
            return (lambda v: v / (abs(value) + 1)), (lambda x: x * (abs(value) + 1))
        low = {lt.DiscreteWeibull2: 1, lt.DiscreteWeibull3: -1}.get(family, 0) * (name == "shape")
        positive = name == "theta" and family in (lt.PowerLaw, lt.GeneralizedPoisson)
        if (name in SHARES and not positive) or (name == "c" and "Logarithmic" in family.__name__):
            return special.logit, special.expit
        return (lambda v: np.log(v - low)), (lambda x: np.exp(x) + low)

    def loglik(self, points):
        values = iter(back(x) for back, x in zip(self.maps, points.T, strict=True))

        def written(match):
            if not ("." in match[2] or "e" in match[2]):
                return match[0]
            column = next(values)[:, None]
            value = np.stack([column, 1 - column]) if match[1] == "weights" else column
            return f"{match[1]}={value.tolist()}"

        try:
            law = lt.parse(NUMBER.sub(written, self.text))
            density = law.logpmf if law.discrete else law.logpdf
            total = density(self.failures) @ self.failed + law.logsf(self.ends) @ self.working
        except lt.LifetickError:
            return np.full(len(points), -1e100)
        return np.where(np.isfinite(total), total, -1e100)

    def loss(self, x, step=1e-6):
        moves = step * np.eye(x.size)
        values = self.loglik(np.vstack([x, x + moves, x - moves]))
        return -values[0], (values[1 + x.size :] - values[1 : 1 + x.size]) / (2 * step)

    def is_interior(self, x):
        slopes = [self.loss(x + d)[1] - self.loss(x - d)[1] for d in 1e-4 * np.eye(x.size)]
        curvature, axes = np.linalg.eigh(np.array(slopes) / 2e-4)
        return curvature[0] > 1e-2 and np.abs(self.loss(x)[1] @ axes / curvature).max() < 1e-3

    def best_interior(self, rng):
        best, truth = -np.inf, np.array(self.truth)
        for spread in np.linspace(0, 1.5, STARTS if truth.size > 2 else 4):
            start = truth + spread * rng.normal(size=truth.size)
            end = minimize(self.loss, start, jac=True, options={"gtol": 1e-4, "maxiter": 120})
            if -end.fun > best + 1e-6 and end.fun < 1e99 and self.is_interior(end.x):
                best = -end.fun
        return best


def beside(fit):
    """The fitted law with any whole-number parameter as it is, and moved by one each way."""
    whole = [key for key, value in fit.params.items() if isinstance(value, int)]
    for key, step in product(whole if fit.status == "converged" else [], (-1, 0, 1)):
        with suppress(lt.LifetickError):
            yield type(fit.law)(**fit.params | {key: fit.params[key] + step})


def trial(name, units, censored, repeat):
    rng = np.random.default_rng([zlib.crc32(name.encode()), units, int(100 * censored), repeat])
    truth = draw_law(name, rng)
    time, event, scale = draw_data(truth, units, censored, rng)
    model = re.sub(r",\s*\)", ")", re.sub(NUMBER.pattern + r"(, )?", "", repr(truth)))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            fit = lt.fit(lt.LifeData(time, event, **scale), model)
            assert fit.stderr is not None and lt.parse(repr(fit.law)) == fit.law
    except Exception as error:
        return name, ["crashed"], f"{truth!r} {units} {censored}: {error!r}"
    outcomes, best = [fit.status if event.any() else "no failures"], np.nan
    if event.any():
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rival = Rival(truth, time, event)
            at_truth = rival.loglik(np.array([rival.truth]))[0]
            rivals = [rival, *(Rival(law, time, event) for law in beside(fit))]
            best = max(rival.best_interior(rng) for rival in rivals)
        if not best < fit.loglik + 1e-4 and best > -np.inf:
            outcomes.append("beaten" if fit.status == "converged" else "overlooked")
        if fit.loglik < at_truth - 1e-4 and not any("higher" in note for note in fit.notes):
            outcomes.append("below truth")
    odd = len(outcomes) > 1 or outcomes == ["failed"]
    if fit.status == "converged" and abs(best - fit.loglik) < 1e-4:
        outcomes.append("matched")
    return (
        name,
        outcomes,
        odd and f"{(name, units, censored, repeat)} {outcomes} {fit} rival {best:.4f}",
    )


def main(repeats=1, *names):
    cells = product(names or FAMILIES, (20, 200, 20_000), (0, 0.4, 0.95), range(int(repeats)))
    counts = {name: Counter() for name in (*(names or FAMILIES), "All")}
    run = Parallel(n_jobs=-1, return_as="generator")
    for name, outcomes, remark in run(delayed(trial)(*cell) for cell in cells):
        counts[name].update(outcomes)
        counts["All"].update(outcomes)
        if remark:
            print(remark, file=sys.stderr, flush=True)
    columns = ["converged", "boundary", "unidentified", "failed", "no failures"]
    columns += ["crashed", "matched", "beaten", "overlooked", "below truth"]
    print(f"| Family | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, count in counts.items():
        print(f"| {name} | {' | '.join(str(count[column]) for column in columns)} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
