"""Ways in which a sample of lives comes to be observed."""

import numpy as np

import lifetick as lt


def watched_until(lives, ends, **options):
    return lt.LifeData(np.minimum(lives, ends), lives <= ends, **options)


def looked_at_once(lives, ages):
    failed = lives <= ages
    return lt.LifeData.from_intervals(np.where(failed, 0, ages), np.where(failed, ages, np.inf))
