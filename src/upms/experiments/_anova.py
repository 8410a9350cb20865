"""Analysis of variance for a randomized complete block design."""

from typing import NamedTuple

from upms._checks import Floats

SIGNIFICANCE = 0.05


class Source(NamedTuple):
    """One row of the analysis. `critical` is the F ratio at the level SIGNIFICANCE."""

    squares: float
    freedom: int
    mean_square: float | None = None
    ratio: float | None = None
    critical: float | None = None
    p: float | None = None


def block_anova(values: Floats) -> tuple[Source, Source, Source, Source]:
    """Treatments, blocks, error and total, from a row per block and a column per treatment."""
    from scipy.special import fdtrc, fdtri

    blocks, treatments = values.shape
    centred = values - values.mean()
    by_treatment, by_block = centred.mean(axis=0), centred.mean(axis=1, keepdims=True)
    residue = float(((centred - by_treatment - by_block) ** 2).sum())
    error_freedom = (blocks - 1) * (treatments - 1)
    noise = residue / error_freedom

    def tested(squares: float, freedom: int) -> Source:
        critical = float(fdtri(freedom, error_freedom, 1 - SIGNIFICANCE))
        ratio = squares / freedom / noise if noise else None
        p = None if ratio is None else float(fdtrc(freedom, error_freedom, ratio))
        return Source(squares, freedom, squares / freedom, ratio, critical, p)

    return (
        tested(blocks * float((by_treatment**2).sum()), treatments - 1),
        tested(treatments * float((by_block**2).sum()), blocks - 1),
        Source(residue, error_freedom, noise),
        Source(float((centred**2).sum()), values.size - 1),
    )
