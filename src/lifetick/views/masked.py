"""The components of a series system, as data for JSON and as words for the terminal."""

from collections.abc import Sequence
from dataclasses import asdict
from math import inf, isnan

from lifetick.bayes import MaskedFit, MaskedPosterior, fit_masked
from lifetick.display.terminal import heading, say, show, warn
from lifetick.display.text import TextTable, counted, interval_name, interval_text, number
from lifetick.errors import FitError
from lifetick.estimation import thresholds
from lifetick.results.masked.masked_fit import every_interval
from lifetick.views.posterior import Findings, estimate_table

_QUANTITIES = {
    "failure_probability": "Chance of failing in one cycle",
    "second_failure_rate": "Second failure rate",
    "mean_life": "Mean life",
}
_MODELS = ("Geometric", "DiscreteWeibull")
_PARAMETERS = {"p": "Geometric", "scale": "DiscreteWeibull", "shape": "DiscreteWeibull"}
_MOST_SETS = 15


def masked_findings(
    posterior: MaskedPosterior, ages: Sequence[float], level: float, fitted: bool
) -> Findings:
    """With no `ages`, reliability is given at about the system's median life."""
    records = posterior.records
    components = {
        name: {"prior": prior}
        | {key: asdict(getattr(posterior, key)(name, level)) for key in _QUANTITIES}
        for name, prior in posterior.priors.items()
    }
    rate = sum(posterior.second_failure_rate(name, level).mean for name in components)
    ages = ages or [max(round(float(f"{min(0.7 / rate, 1e15):.1g}")), 1)]
    findings: Findings = {
        "data": {"units": records.units, "failures": records.failures, "masked": records.masked},
        "level": level,
        "exact": posterior.exact,
        "components": components,
        "reliability": [
            {
                "age": age,
                "system": asdict(posterior.system_reliability(age, level)),
                "components": {n: asdict(posterior.reliability(n, age, level)) for n in components},
            }
            for age in ages
        ],
        "probable_causes": posterior.probable_causes(),
        "fits": {},
        "notes": list(posterior.notes),
        "warnings": list(records.warnings),
    }
    for model in _MODELS if fitted else ():
        try:
            findings["fits"][model] = _fit_findings(fit_masked(records, model=model), level)
        except FitError as error:
            findings["notes"].append(f"There is no {model} fit. {error}")
    return findings


def _fit_findings(fit: MaskedFit, level: float) -> Findings:
    plain = ("status", "loglik", "aic", "params", "stderr", "failures", "notes")
    laws = {name: law and repr(law) for name, law in fit.laws.items()}
    findings = {key: getattr(fit, key) for key in plain}
    return findings | {"intervals": every_interval(fit, level), "laws": laws}


def show_masked(findings: Findings) -> None:
    data, components, level = findings["data"], findings["components"], findings["level"]
    heading("Data", first=True)
    say(
        f"{counted(data['units'], 'system')}: {counted(data['failures'], 'failure')}, of which "
        f"{data['masked']:,} masked; {data['units'] - data['failures']:,} still working."
    )
    warn(findings["warnings"])
    say(*findings["notes"])
    heading("Posterior, for components that do not age")
    say(_weakest(components))
    say("Priors: " + "; ".join(f"{name} {c['prior']}" for name, c in components.items()) + ".")
    for key, title in _QUANTITIES.items():
        heading(title)
        show(estimate_table([(n, c[key]) for n, c in components.items()], "Component", level))
    if any(c["mean_life"]["var"] == inf for c in components.values()):
        say("An infinite moment comes of too few unmasked failures. The interval holds even so.")
    for at in findings["reliability"]:
        heading(f"Reliability at {at['age']:.15g}")
        rows = [*at["components"].items(), ("Whole system", at["system"])]
        show(estimate_table(rows, "Component", level))
    if causes := findings["probable_causes"]:
        heading("Probable cause of a masked record")
        show(_cause_table(causes))
        if len(causes) > _MOST_SETS:
            say(f"{counted(len(causes) - _MOST_SETS, 'rarer set')} not shown: use --json for all.")
    if findings["fits"]:
        _show_fits(findings["fits"], list(components), level)


def _weakest(components: Findings) -> str:
    chances = {name: c["failure_probability"] for name, c in components.items()}
    worst, second = sorted(chances, key=lambda name: -chances[name]["mean"])[:2]
    clear = all(e["high"] < chances[worst]["low"] for n, e in chances.items() if n != worst)
    means = [number(chances[name]["mean"]) for name in (worst, second)]
    if means[0] == means[1]:
        return f"No one component stands out: {worst} and {second} are as likely to fail."
    caveat = "" if clear else ", though the intervals overlap"
    return f"The component most likely to fail is {worst}{caveat}."


def _cause_table(causes: dict[str, dict[str, float]]) -> TextTable:
    rows = []
    for text, chances in list(causes.items())[:_MOST_SETS]:
        likeliest = sorted(chances, key=chances.__getitem__, reverse=True)
        rows.append([text, ", ".join(f"{name} {number(chances[name], 3)}" for name in likeliest)])
    return TextTable(["Suspects", "Chance that each had failed"], rows, "ll")


def _show_fits(fits: Findings, names: list[str], level: float) -> None:
    heading("Maximum likelihood, with no prior")
    rows = [[name] for name in names]
    header = ["Component"]
    for key, model in _PARAMETERS.items():
        if model in fits:
            header.append("Geometric p" if key == "p" else f"Weibull {key}")
            for row in rows:
                row.append(number(fits[model]["params"][f"{row[0]}.{key}"]))
    if weibull := fits.get("DiscreteWeibull"):
        header += [interval_name(level), "Ageing"]
        for row in rows:
            low, high = weibull["intervals"][f"{row[0]}.shape"]
            row += [interval_text(low, high), _ageing(low, high, weibull["failures"][row[0]])]
    show(TextTable(header, rows, "lrrrrl"[: len(header)]))
    for model, fit in fits.items():
        scores = f"log-likelihood {fit['loglik']:.2f}, AIC {fit['aic']:.2f}"
        say(" ".join([f"{model}: {fit['status']}, {scores}.", *fit["notes"]]))
    if weibull and any(row[-1] in ("wears out", "fails early") for row in rows):
        say("The posterior takes every hazard as constant. For a part that ages, it is an average.")


def _ageing(low: float, high: float, failures: float) -> str:
    if isnan(low) or not failures >= thresholds.FEWEST_FAILURES:
        return "cannot tell"
    return "wears out" if low > 1 else "fails early" if high < 1 else "none shown"
