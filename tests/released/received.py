"""One of each class that users are handed, and do not build. A label here is never changed."""

import lifetick as lt
from tests.released.commands import EXAMPLES, WEIBULL


def received():
    return _fits() | _checks() | _fleets() | _regressions() | _plans() | _posteriors()


def _fits():
    data = lt.read(EXAMPLES / "wang.csv")
    fit = lt.fit(data, lt.DiscreteWeibull)
    return {
        "fit": fit,
        "ranking": lt.compare(data, lt.Geometric),
        "interval": fit.interval("shape"),
        "test": lt.goodness_of_fit(fit),
        "groups": lt.fit_groups({"a": data}, lt.Geometric),
        "data": data,
        "life table": data.life_table(),
        "empirical quantile": lt.empirical_quantile(data),
        "restricted mean": lt.restricted_mean(data),
    }


def _checks():
    lives = lt.Geometric(0.2).rvs(500, rng=1)
    found = lt.identify(lives)
    ageing = lt.ageing(lt.parse(WEIBULL))
    trend = lt.trend(lt.read(EXAMPLES / "aarset.csv"))
    return {
        "ageing": ageing,
        "class of ageing": ageing.classes["IFR"],
        "shape of the mrl": ageing.mrl_shape,
        "bound": ageing.bounds[0],
        "identification": found,
        "trend": found.trend,
        "linear mrl": found.linear_mrl,
        "reversed hazard": found.reversed_hazard,
        "reversed product": found.reversed_product,
        "mixture line": found.mixture_line,
        "two geometrics": found.mixture_line.estimate,
        "polynomial estimate": lt.polynomial_moments(lives, 1, 100),
        "partial mean": lt.sample_partial_mean(lives, 2),
        "trend in the data": trend,
        "hazard ratio": trend.ratios[0],
    }


def _fleets():
    modes = lt.fit_modes(lt.read(EXAMPLES / "drives.csv", cause="mode"), lt.DiscreteWeibull)
    return {
        "modes": modes,
        "incidence": modes.observed_incidence("board", 200),
        "repairs": lt.fit_repairs(EXAMPLES / "pumps.csv", unit="pump"),
    }


def _regressions():
    source = EXAMPLES / "capacitors.csv"
    fit = lt.regress(source, "arrhenius(temp) + log(volts)", "accelerated", lt.DiscreteWeibull)
    use = {"temp": 85, "volts": 50}
    return {
        "regression": fit,
        "use": fit.at(use),
        "acceleration": fit.acceleration(use, {"temp": 175, "volts": 100}),
        "prediction": fit.predict(source, 100),
    }


def _plans():
    law = lt.parse(WEIBULL)
    fit = lt.fit(lt.read(EXAMPLES / "drives.csv", cause="mode"), lt.DiscreteWeibull)
    return {
        "replacement": lt.plan.replacement(law, 1, 10),
        "block replacement": lt.plan.block_replacement(law, 1, 10),
        "burn-in": lt.plan.burn_in(law),
        "warranty": lt.plan.warranty(law, 10),
        "forecast": lt.plan.forecast(law, count=10),
        "discounted life": lt.plan.discounted_life(law, 0.1, count=10),
        "remaining life": lt.plan.remaining_life(law, 10, ages=[5, 20]),
        "demonstration": lt.plan.demonstration(0.9),
        "renewals": lt.renewals(law, 100),
        "replacement from a fit": lt.plan.replacement(fit, 1, 10),
        "block replacement from a fit": lt.plan.block_replacement(fit, 1, 10),
        "burn-in from a fit": lt.plan.burn_in(fit, mission=10),
        "warranty from a fit": lt.plan.warranty(fit, 10),
        "forecast from a fit": lt.plan.forecast(fit),
        "discounted life from a fit": lt.plan.discounted_life(fit, 0.1),
        "remaining life from a fit": lt.plan.remaining_life(fit, 10),
    }


def _posteriors():
    records = lt.bayes.read_masked(EXAMPLES / "dosing_units.csv")
    posterior = lt.bayes.known_shape(lt.read(EXAMPLES / "wang.csv"))
    return {
        "masked records": records,
        "masked posterior": lt.bayes.masked_series(records),
        "masked fit": lt.bayes.fit_masked(records),
        "posterior": posterior,
        "estimate": posterior.theta(),
        "prior": posterior.prior,
    }
