"""A sampler for masked posteriors whose exact mixture is too large.

Many chains advance together. A Gibbs step shares out the masked records as `expansion` does, and
its cost is that of the distinct sets of suspects. It mixes slowly where masking is heavy, so
each sweep also makes differential-evolution moves (ter Braak 2006). Those are made in the rates
-log(1 - p), in which the ridges that masking makes are straight.
"""

import numpy as np

from lifetick.bayes.beta_mixture import BetaMixture
from lifetick.numerics.floats import Floats, Mask

_KEPT = 100  # draws from each chain
_CHAINS = (16, 200)
_CELLS_A_SWEEP = 300_000
_MOST_CELLS = 150_000_000
_MOST_SPACING = 32
_MOVES = 3
_MIXED = 0.1  # the share of a rate's variance that may lie between the means of chains


def draw_rates(a: Floats, b: Floats, rng: np.random.Generator) -> Floats:
    """-log(1 - p) for p from Beta(a, b), with its digits at both ends."""
    odds = rng.standard_gamma(a) / np.maximum(rng.standard_gamma(b), 1e-290)
    return np.clip(np.log1p(odds), 1e-300, 700)


def sample(
    a: Floats, b: Floats, suspects: Mask, counts: Floats, rng: np.random.Generator
) -> BetaMixture:
    """Sample the posterior, as a mixture with a term for each draw.

    Draws are spaced out until the chains agree.
    """
    chains = _Chains(a, b, suspects, counts, rng)
    chains.run(_KEPT // 2, spacing=1)
    spacing = 1
    while True:
        mixture = chains.run(_KEPT, spacing)
        spacing *= 2
        cells = _KEPT * spacing * mixture.chains * suspects.size
        if mixture.settled or spacing > _MOST_SPACING or cells > _MOST_CELLS:
            return mixture


class _Chains:
    def __init__(
        self, a: Floats, b: Floats, suspects: Mask, counts: Floats, rng: np.random.Generator
    ) -> None:
        self.a, self.b, self.counts, self.rng = a, b, counts, rng
        self.suspects = suspects.astype(float)
        self.sets_with = [np.flatnonzero(column) for column in suspects.T]
        chains = 2 * int(np.clip(_CELLS_A_SWEEP / suspects.size, *_CHAINS) / 2)
        # Starting far apart, chains that agree have had to move.
        shares = rng.standard_exponential((chains, a.size))
        failed = shares * ((counts / (shares @ self.suspects.T)) @ self.suspects)
        self.rates = draw_rates(a + failed, b + counts @ self.suspects - failed + 1, rng)

    def run(self, draws: int, spacing: int) -> BetaMixture:
        a, b, rates = np.empty((3, draws, *self.rates.shape))
        responsibilities = np.zeros(self.suspects.shape)
        for draw in range(draws):
            for _ in range(spacing):
                self._differential_evolution_step()
                a[draw], b[draw] = self._gibbs_step()
                self.rates = rates[draw] = draw_rates(a[draw], b[draw], self.rng)
            set_fails = -np.expm1(-self.rates @ self.suspects.T)
            responsibilities += (1 / set_fails).T @ -np.expm1(-self.rates)
        between = rates.mean(axis=0).var(axis=0)
        settled = bool(np.all(between <= _MIXED * rates.var(axis=(0, 1))))
        terms = draws * len(self.rates)
        a, b = a.reshape(terms, -1), b.reshape(terms, -1)
        weights = np.full(terms, 1 / terms)
        responsibilities = responsibilities * self.suspects / terms
        return BetaMixture(weights, a, b, responsibilities, len(self.rates), settled)

    def _gibbs_step(self) -> tuple[Floats, Floats]:
        """Draw each record's first failed suspect, and give the Beta laws that follow."""
        rates = self.rates
        left = np.tile(self.counts.astype(np.int64), (len(rates), 1))
        a, b = np.tile(self.a, (len(rates), 1)), np.tile(self.b, (len(rates), 1))
        for j, sets in enumerate(self.sets_with):
            own = rates[:, j, None]
            later = rates[:, j + 1 :] @ self.suspects[sets, j + 1 :].T
            chance = np.minimum(np.expm1(-own) / np.expm1(-own - later), 1)
            first = self.rng.binomial(left[:, sets], chance)
            left[:, sets] -= first
            a[:, j] += first.sum(axis=1)
            b[:, j] += left[:, sets].sum(axis=1)
        return a, b

    def _log_density(self, rates: Floats) -> Floats:
        own = np.log(-np.expm1(-rates)) @ (self.a - 1) - rates @ self.b
        masked = np.log(-np.expm1(-rates @ self.suspects.T)) @ self.counts
        return np.where((rates > 0).all(axis=1), own + masked, -np.inf)

    def _differential_evolution_step(self) -> None:
        halves = np.split(self.rates, 2)
        for moving, others in (halves, halves[::-1]):
            size = len(moving)
            density = self._log_density(moving)
            for _ in range(_MOVES):
                one, other = others[self.rng.integers(size, size=(2, size))]
                proposed = moving + (one - other) * 10 ** self.rng.uniform(-1.2, 0, (size, 1))
                new_density = self._log_density(proposed)
                taken = new_density - density > -self.rng.standard_exponential(size)
                moving[taken], density[taken] = proposed[taken], new_density[taken]
