"""Probabilities with their natural logarithms, which do not underflow on a long sentence."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Probability(NamedTuple):
    """`value` is the plain product of the rules' probabilities, and falls to 0.0 below about 1e-308."""

    value: float
    log: float


def log_of(probability: float) -> float:
    return math.log(probability) if probability > 0 else -math.inf


def joint(factors: Iterable[Probability | float | None]) -> Probability | None:
    """The product, where None is a rule that has no probability."""
    product = None
    for factor in factors:
        if factor is not None:
            value, log = factor if isinstance(factor, Probability) else (factor, log_of(factor))
            product = (
                Probability(product.value * value, product.log + log) if product else Probability(value, log)
            )
    return product


def log_sum(logs: Sequence[float]) -> float:
    """The logarithm of a sum, from those of its terms."""
    if len(logs) == 1:
        return logs[0]
    largest = max(logs, default=-math.inf)
    if math.isinf(largest):
        return largest
    return largest + math.log(sum([math.exp(each - largest) for each in logs]))


def probability_text(log: float) -> str:
    """Six significant digits, however small the probability is: `0.25`, `1.5e-1204`."""
    from decimal import MIN_EMIN, Context, Decimal

    if math.isinf(log) or log > -700:
        return f"{math.exp(log):.6g}"
    context = Context(prec=6, Emin=MIN_EMIN)
    return f"{Decimal(log).exp(context).normalize(context):e}"
