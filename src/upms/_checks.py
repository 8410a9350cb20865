"""Turns what callers pass into clean arrays, names and numbers, or says what is wrong."""

import difflib
import math
import numbers
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upms.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Wholes = NDArray[np.int64]

# Leaves room for sums over all jobs, times weights, in a float.
LARGEST = 1e100


def place(name: str, index: Iterable[Any]) -> str:
    """`processing[3, 1]`, for messages."""
    inside = ", ".join(str(int(i)) for i in index)
    return f"{name}[{inside}]" if inside else name


def floats(name: str, given: Any, blank: float = math.nan) -> Floats:
    """A private C-ordered copy of `given`. None becomes `blank`, and a masked entry NaN."""
    if isinstance(given, np.ma.MaskedArray):
        given = np.where(np.ma.getmaskarray(given), np.nan, given.data)
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(_describe_ragged(name, given)) from None
    if array.dtype.kind in "cmMV":
        raise InputError(f"{name} holds {array.dtype} values; it needs plain numbers")
    if array.dtype.kind in "biuf":
        is_fresh = isinstance(given, list | tuple)
        return array.astype(np.float64, order="C", copy=not is_fresh)
    converted = np.empty(array.shape)
    for index, entry in np.ndenumerate(np.asarray(given, dtype=object)):
        converted[index] = blank if entry is None else _entry(name, index, entry)
    return converted


def _entry(name: str, index: tuple[int, ...], entry: Any) -> float:
    if entry is None or type(entry).__name__ == "NAType":
        return math.nan
    try:
        return float(entry)
    except OverflowError:
        raise InputError(f"{place(name, index)} is too large and would overflow") from None
    except (TypeError, ValueError):
        raise InputError(f"{place(name, index)} is {entry!r:.40}, not a number") from None


def _describe_ragged(name: str, rows: Any) -> str:
    first = None
    for index, row in enumerate(rows):
        try:
            shape = np.shape(row)
        except ValueError:
            if name.count("[") < 3:
                return _describe_ragged(f"{name}[{index}]", row)
            break
        if first is not None and shape != first:
            return f"{name}[{index}] has shape {shape}, but {name}[0] has shape {first}"
        first = shape
    return f"{name} is not a table of numbers"


def require_shape(name: str, array: Floats, shapes: dict[str, tuple[int, ...]]) -> None:
    """`shapes` maps each allowed shape's description to its lengths."""
    if array.shape not in shapes.values():
        allowed = " or ".join(f"{words} = {shape}" for words, shape in shapes.items())
        raise InputError(f"{name} has shape {array.shape}; it must be {allowed}")


def refuse_where(name: str, array: NDArray[Any], bad: NDArray[np.bool_], cause: str) -> None:
    """Raise for the first entry that `bad` marks."""
    if bad.any():
        index = np.unravel_index(int(bad.argmax()), bad.shape)
        raise InputError(f"{place(name, index)} is {array[index]:g}: {cause}")


def require_amounts(name: str, array: Floats, what: str = "a time", *, inf: bool = False) -> None:
    """Every entry is from 0 to LARGEST, or infinite where `inf` allows it."""
    if array.size == 0 or (array.min() >= 0 and float(array.max()) <= LARGEST):
        return
    refuse_where(name, array, array < 0, f"{what} cannot be negative")
    finite = np.isfinite(array)
    if not inf:
        refuse_where(name, array, ~finite, f"{what} must be a finite number")
    too_large = finite & (array > np.float64(LARGEST))
    refuse_where(name, array, too_large, f"{what} above {LARGEST:g} would overflow")


def names(name: str, given: Any, count: int | None = None) -> tuple[str, ...]:
    """Distinct names as text, `count` of them if that is given."""
    if isinstance(given, str | bytes | set | dict) or not np.iterable(given):
        raise InputError(f"{name} is {given!r:.40}; it must be a list of names")
    texts = tuple(str(entry) for entry in given)
    if count is not None and len(texts) != count:
        raise InputError(f"{name} has {len(texts)} names for {count} {name}")
    if len(set(texts)) < len(texts):
        twice = next(text for text, uses in Counter(texts).items() if uses > 1)
        first = texts.index(twice)
        second = texts.index(twice, first + 1)
        raise InputError(f"{name}[{first}] and {name}[{second}] are both named {twice!r}")
    return texts


def whole(name: str, given: Any, least: int, most: int = 2**62) -> int:
    """A whole number from `least` to `most`."""
    if isinstance(given, float) and given.is_integer():
        given = int(given)
    if isinstance(given, bool) or not isinstance(given, numbers.Integral):
        raise InputError(f"{name} is {given!r:.40}; it must be a whole number")
    if not least <= int(given) <= most:
        limit = f"at least {least}" if int(given) < least else f"at most {most:,}"
        raise InputError(f"{name} is out of range; it must be {limit}")
    return int(given)


def real(name: str, given: Any, least: float, most: float = math.inf) -> float:
    """A number from `least` to `most`."""
    if isinstance(given, bool) or not isinstance(given, numbers.Real):
        raise InputError(f"{name} is {given!r:.40}; it must be a number")
    number = _entry(name, (), given)
    if not least <= number <= most:
        limit = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} is {number:g}; it must be {limit}")
    return number


def flag(name: str, given: Any) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise InputError(f"{name} is {given!r:.40}; it must be True or False")
    return bool(given)


def choice(what: str, given: Any, known: Collection[str]) -> str:
    """One of the `known` words, with a hint when it is misspelt."""
    if isinstance(given, str) and given in known:
        return given
    near = difflib.get_close_matches(str(given).lower(), known, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"unknown {what} {given!r:.40}.{hint} Choose from: {', '.join(known)}")
