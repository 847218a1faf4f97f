"""What a program can depend on, as plain data.

At a release, `python -m tests.released.surface > tests/released/VERSION.json` records it. A file
that has been recorded is never written again.
"""

import inspect
import json
import typing
from pathlib import Path

import typer
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app

EXAMPLES = Path(__file__).parent.parent.parent / "examples"
MODULES = {"lt": lt, "lt.bayes": lt.bayes, "lt.plan": lt.plan, "lt.plot": lt.plot}
BASES = ("Law", "DiscreteLaw", "ContinuousLaw", "HazardLaw", "MassLaw", "LifetickError")
WEIBULL = "DiscreteWeibull(scale=50,shape=2)"
COMMANDS = [
    "fit wang.csv --at 20",
    "fit dosing_units.csv --all-failed --model Geometric --by cause",
    f"law {WEIBULL}",
    f"law {WEIBULL} --sample 2 --seed 1",
    "families",
    "plan replacement aarset.csv --planned-cost 1 --failure-cost 10 --model DiscreteWeibull",
    "plan burn-in aarset.csv --mission 10 --model DiscreteWeibull",
    "plan warranty wang.csv --claim-rate 0.1",
    "plan forecast subscribers.csv --discount 0.1 --model BetaGeometric",
    "masked dosing_units.csv --at 12",
    "bayes wang.csv --moment 1 1 --at 20",
]


def received():
    """One of each class that users are handed, and do not build."""
    data, lives = lt.read(EXAMPLES / "wang.csv"), lt.Geometric(0.2).rvs(500, rng=1)
    fit, law = lt.fit(data, lt.DiscreteWeibull), lt.parse(WEIBULL)
    found, ageing = lt.identify(lives), lt.ageing(law)
    records = lt.bayes.read_masked(EXAMPLES / "dosing_units.csv")
    masked, posterior = lt.bayes.masked_series(records), lt.bayes.known_shape(data)
    return {
        "fit": fit,
        "ranking": lt.compare(data, lt.Geometric),
        "interval": fit.interval("shape"),
        "test": lt.goodness_of_fit(fit),
        "groups": lt.fit_groups({"a": data}, lt.Geometric),
        "data": data,
        "life table": data.life_table(),
        "ageing": ageing,
        "class of ageing": ageing.classes["IFR"],
        "bound": ageing.bounds[0],
        "identification": found,
        "trend": found.trend,
        "linear mrl": found.linear_mrl,
        "reversed hazard": found.reversed_hazard,
        "mixture line": found.mixture_line,
        "two geometrics": found.mixture_line.estimate,
        "polynomial estimate": lt.polynomial_moments(lives, 1, 100),
        "partial mean": lt.sample_partial_mean(lives, 2),
        "replacement": lt.plan.replacement(law, 1, 10),
        "burn-in": lt.plan.burn_in(law),
        "warranty": lt.plan.warranty(law, 10),
        "forecast": lt.plan.forecast(law, count=10),
        "discounted life": lt.plan.discounted_life(law, 0.1, count=10),
        "masked records": records,
        "masked posterior": masked,
        "masked fit": lt.bayes.fit_masked(records),
        "posterior": posterior,
        "estimate": posterior.theta(),
        "prior": posterior.prior,
    }


def arguments(function):
    """Each as `name`, `name=default` or, after a `*`, keyword-only. `**options` are spelled out."""
    written = []
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind is argument.VAR_KEYWORD:
            (options,) = typing.get_args(argument.annotation) or [None]
            written += [f"*{option}=None" for option in getattr(options, "__annotations__", ["*"])]
        elif argument.kind is argument.VAR_POSITIONAL:
            written.append(f"{name}...")
        elif name != "self":
            default = "" if argument.default is argument.empty else f"={_text(argument.default)}"
            written.append("*" * (argument.kind is argument.KEYWORD_ONLY) + name + default)
    return written


def _text(default):
    return getattr(default, "__name__", None) or repr(default)


def members(thing, inherited=()):
    """A method's arguments, or nothing for an attribute."""
    names = [name for name in dir(thing) if name[0] != "_" and name not in inherited]
    found = {name: getattr(thing, name) for name in names}
    return {
        name: arguments(member) if inspect.isfunction(member) or inspect.ismethod(member) else []
        for name, member in found.items()
    }


def python_names():
    things, surface = received(), {}
    handed = {type(thing) for thing in things.values()} - {lt.LifeData, lt.bayes.Estimate}
    for prefix, module in MODULES.items():
        for name in module.__all__:
            thing, key = getattr(module, name), f"{prefix}.{name}"
            plain = thing in handed or inspect.ismodule(thing) or inspect.isabstract(thing)
            if plain or (inspect.isclass(thing) and issubclass(thing, Exception)):
                surface[key] = []
            else:
                own = inspect.isclass(thing) and "args..." not in arguments(thing.__init__)
                surface[key] = arguments(thing.__init__ if own else thing)
            if inspect.isclass(thing) and thing not in handed:
                bases = [base for base in BASES if issubclass(thing, getattr(lt, base))]
                surface |= {f"{key} is a {base}": [] for base in bases}
                inherited = dir(ValueError) + dir(lt.Law) * (thing is not lt.Law)
                surface |= {f"{key}.{m}": a for m, a in members(thing, inherited).items()}
    for label, thing in things.items():
        surface |= {f"{label}.{name}": a for name, a in members(thing, dir(tuple)).items()}
        if hasattr(thing, "_fields"):
            surface[f"{label} unpacks to {', '.join(thing._fields)}"] = []
    return surface


def flags():
    surface, pending = {}, [("lifetick", typer.main.get_command(app))]
    while pending:
        path, command = pending.pop()
        pending += [(f"{path} {n}", c) for n, c in getattr(command, "commands", {}).items()]
        surface[path] = [
            ("*" + flag if flag[0] == "-" else "argument")
            + "..." * option.multiple
            + f"={option.default!r}" * (not option.required)
            for option in command.params
            for flag in option.opts + option.secondary_opts
        ]
    return surface


def json_keys():
    surface = {}
    for command in COMMANDS:
        words = [str(EXAMPLES / w) if w.endswith(".csv") else w for w in command.split()]
        printed = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)
        surface[f"{command} --json"] = sorted({f"*{path}=" for path in _paths(printed, "")})
    return surface


def _paths(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}/{key}"
            yield from _paths(item, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, path)


def surface():
    return python_names() | flags() | json_keys()


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
