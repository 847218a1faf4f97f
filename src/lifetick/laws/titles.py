"""A law's name in words, from the first line of its docstring."""

from lifetick.laws.combinators.conditional import Residual, ZeroTruncated
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.combinators.limited_failure import LimitedFailure
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.law import Law, Shifted


def title(law: Law) -> str:
    """Such as "the geometric law"."""
    if isinstance(law, Shifted):
        return title(law.law)
    if isinstance(law, Discretized):
        return f"{title(law.law)}, counted in whole cycles"
    if isinstance(law, Residual):
        return f"{title(law.law)}, from age {law.age:.15g} on"
    if isinstance(law, ZeroTruncated):
        return f"{title(law.count)}, without its zeros"
    if isinstance(law, Mixture):
        return f"a mixture of {' and '.join(map(title, law.laws))}"
    if isinstance(law, LimitedFailure):
        return f"{title(law.life)}, with a share that never fails"
    heading, colon, _ = (type(law).__doc__ or "").partition("\n")[0].partition(":")
    if not colon:
        return f"the {type(law).__name__} law"
    return heading[0].lower() + heading[1:] if heading.startswith(("The ", "A ")) else heading
