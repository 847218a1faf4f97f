"""Residual, equilibrium and size-biased laws, which come back by name where they can."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifetick as lt

WARINGS = lt.Mixture(lt.Waring(9, 2), lt.Waring(9, 5), weights=[0.5, 0.5])


GENERAL = {
    "residual": (lambda law: lt.residual(law, 3), lambda law: lt.Residual(law, 3)),
    "equilibrium": (lt.equilibrium, lt.Equilibrium),
    "size_biased": (lt.size_biased, lt.SizeBiased),
}


@pytest.mark.parametrize(
    ("how", "text", "start"),
    [
        ("residual", "Waring(7.5, 2)", "Waring(a=10.5, b=5.0)"),
        ("residual", "Yule(4)", "Waring(a=7.0, b=4.0)"),
        ("residual", "PolyaDFR(0.4, 0.05)", "PolyaDFR("),
        ("residual", "SalviaBollingerDFR(0.4)", "BetaGeometric("),
        ("residual", "PolyaIFR(0.1, 0.2)", "PolyaIFR("),
        ("residual", "DiscreteLogistic(5, 2)", "DiscreteLogistic(c=2.0"),
        ("residual", "Xekalaki(0.4, 10)", "Xekalaki(c=0.4, m=7)"),
        ("residual", "DiscreteUniform(10)", "DiscreteUniform(m=7)"),
        ("residual", "Pareto(2, 3)", "Pareto(scale=5.0"),
        ("residual", "Shifted(Geometric(0.2), 5)", "Shifted(Geometric(p=0.2), by=2)"),
        ("residual", "Residual(DiscreteWeibull(9, 2), 1)", "Residual(DiscreteWeibull("),
        ("residual", "Mixture(Xekalaki(1, 3), Geometric(0.2), weights=[0.5, 0.5])", "Geometric"),
        ("equilibrium", "Geometric(0.2)", "Geometric(p=0.2)"),
        ("equilibrium", "Yule(4)", "Yule(a=3.0)"),
        ("equilibrium", "DiscreteUniform(10)", "Xekalaki("),
        ("equilibrium", "Shifted(Waring(7.5, 2), -1)", "Shifted(Waring(a=7.5, b=3.0), by=-1)"),
        (
            "equilibrium",
            "Shifted(NegativeHypergeometric(2, 9), -1)",
            "Shifted(NegativeHypergeometric(k=3.0, n=8)",
        ),
        ("equilibrium", repr(WARINGS), "Mixture(Waring(a=8.0, b=2.0), Waring(a=8.0, b=5.0)"),
        ("equilibrium", repr(WARINGS.shift(-1)), "Shifted(Mixture(Waring(a=9.0, b=3.0), Waring("),
        ("size_biased", "Geeta(0.2, 2.5)", "SizeBiasedGeeta(theta=0.2, s=2.5)"),
        ("size_biased", "Poisson(3)", "Shifted(Poisson(mu=3.0), by=1)"),
        ("size_biased", "Binomial(9, 0.3)", "Shifted(Binomial(n=8, p=0.3), by=1)"),
        ("size_biased", "Logarithmic(0.75)", "Geometric(p=0.25)"),
        ("size_biased", "DiscreteUniform(9)", "Arithmetic(m=9)"),
        ("size_biased", "Shifted(NegativeBinomial(2.5, 0.3), -1)", "NegativeBinomial(r=3.5"),
    ],
)
def test_named_family(how, text, start):
    named, general = (make(lt.parse(text)) for make in GENERAL[how])
    assert repr(named).startswith(start)
    assert_allclose(named.sf(np.arange(-1, 15)), general.sf(np.arange(-1, 15)), rtol=1e-10)


def test_a_residual_law_for_each_age():
    law = lt.DiscreteWeibull(20, 2)
    both = lt.residual(law, [5, 20])
    assert both.median().tolist() == [13, 7]
    assert_allclose(both.var(), lt.residual_var(law, [5, 20]))
    assert lt.parse(repr(both)) == both
