import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def units():
    """Counted Weibull lives, with a category and a number, and about a third censored."""
    rng = np.random.default_rng(3)
    size = 120
    line, x = rng.choice(["a", "b", "c"], size), rng.normal(1, 1, size)
    life = np.ceil(9 * np.exp(0.5 * (line == "b") - 0.3 * x) * rng.weibull(1.6, size))
    seen = rng.integers(2, 22, size)
    lives = {"time": np.minimum(life, seen).astype(int), "event": (life <= seen) * 1}
    return pd.DataFrame(lives | {"line": line, "x": x})
