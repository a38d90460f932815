"""Drawing from weighted samples without changing what they estimate."""

import numpy as np

from ssdh.arrays import Floats, Integers

_LEAST_EVENNESS = 0.7


def is_lopsided(log_weights: Floats, temper: float) -> bool:
    if not np.isfinite(top := log_weights.max()):
        return False
    weights = np.exp(temper * (log_weights - top))
    return bool(weights.sum() ** 2 < _LEAST_EVENNESS * len(weights) * (weights**2).sum())


def resample(
    log_weights: Floats, count: int, temper: float, rng: np.random.Generator
) -> tuple[Integers, Floats]:
    """Systematic draws by the weights to the power `temper`, and the weights that remain."""
    if not np.isfinite(top := log_weights.max()):
        return np.zeros(0, dtype=np.int64), np.zeros(0)
    leaning = temper * (log_weights - top)
    ladder = np.cumsum(np.exp(leaning))
    picks = ladder.searchsorted((np.arange(count) + rng.random()) / count * ladder[-1])
    return picks, log_weights[picks] - leaning[picks] + np.log(ladder[-1] / count)


def capped(log_weights: Floats) -> Floats:
    """No weight above √n times the mean, so that one lucky draw cannot outweigh the rest."""
    if not np.isfinite(top := log_weights.max(initial=-np.inf)):
        return log_weights
    cap = top + np.log(np.exp(log_weights - top).sum() / len(log_weights) ** 0.5)
    result: Floats = np.minimum(log_weights, cap)
    return result
