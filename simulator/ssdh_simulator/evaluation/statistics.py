"""Means with their 95% intervals."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

_Z = float(ndtri(0.975))


@dataclass(frozen=True, slots=True)
class Interval:
    mean: float
    low: float
    high: float


def share_of(outcomes: Iterable[bool | None]) -> Interval | None:
    """Wilson's interval, which holds near 0 and 1. None is left out.

    >>> round(share_of([True] * 10).low, 3)
    0.722
    """
    known = [outcome for outcome in outcomes if outcome is not None]
    if not known:
        return None
    count, share = len(known), sum(known) / len(known)
    centre = (count * share + _Z**2 / 2) / (count + _Z**2)
    reach = _Z * math.sqrt(count * share * (1 - share) + _Z**2 / 4) / (count + _Z**2)
    return Interval(
        share, max(0.0, min(share, centre - reach)), min(1.0, max(share, centre + reach))
    )


def mean_of(values: Iterable[float | None]) -> Interval | None:
    """Student's interval; of one value, just that value. None is left out."""
    known = np.array([value for value in values if value is not None], dtype=np.float64)
    if len(known) == 0:
        return None
    mean, reach = float(known.mean()), 0.0
    if len(known) > 1:
        reach = float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / math.sqrt(len(known)))
    return Interval(mean, mean - reach, mean + reach)
