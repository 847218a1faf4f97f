"""A law's name in words, from the first line of its docstring."""

from lifetick.laws.combinators.discretized import Discretized, Shifted
from lifetick.laws.combinators.mixture import LimitedFailure, Mixture
from lifetick.laws.core.law import Law


def title(law: Law) -> str:
    """Such as "the geometric law"."""
    if isinstance(law, Shifted):
        return title(law.law)
    if isinstance(law, Discretized):
        return f"{title(law.law)}, counted in whole cycles"
    if isinstance(law, Mixture):
        return f"a mixture of {' and '.join(map(title, law.laws))}"
    if isinstance(law, LimitedFailure):
        return f"{title(law.life)}, with a share that never fails"
    heading, colon, _ = (type(law).__doc__ or "").partition("\n")[0].partition(":")
    if not colon:
        return f"the {type(law).__name__} law"
    return heading[0].lower() + heading[1:] if heading.startswith(("The ", "A ")) else heading
