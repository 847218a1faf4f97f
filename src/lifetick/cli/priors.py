"""Priors as they are written on the command line."""

import re

from lifetick.bayes.priors import Guess, Prior
from lifetick.errors import ParameterError

PRIOR_HELP = "Beta parameters, as 2,50; or a best guess and a 95% bound, as guess=0.01,upper=0.05."

_NUMBER = r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*"
_NAME = r"(?:(.+?)\s*[=:]\s*)??"
_BETA = re.compile(rf"{_NAME}(?:beta)?\(?{_NUMBER},{_NUMBER}\)?", re.IGNORECASE)
_GUESS = re.compile(
    rf"{_NAME}(?:guess|best)[=:]{_NUMBER},\s*(?:upper|bound)[=:]{_NUMBER}"
    rf"(?:,\s*level[=:]{_NUMBER})?",
    re.IGNORECASE,
)


def parse_prior(text: str) -> tuple[str | None, Prior]:
    """The name before the prior, if there is one, and the prior."""
    if match := _GUESS.fullmatch(text.strip()):
        return match[1], Guess(*(float(number) for number in match.groups()[1:] if number))
    if match := _BETA.fullmatch(text.strip()):
        return match[1], (float(match[2]), float(match[3]))
    raise ParameterError(f"--prior {text!r:.80} is not a prior. Give {PRIOR_HELP}")
