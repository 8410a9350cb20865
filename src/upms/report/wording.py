"""Numbers and names as text that is safe to show."""

import unicodedata

# Marks that reorder the rest of a line.
_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def plain(text: str) -> str:
    """`text` with whatever could steer a terminal spelt out, such as \\x1b."""
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in _DIRECTION_MARKS
        else char
        for char in text
    )


def number(value: float) -> str:
    """Enough digits to tell values apart, without the noise of summed floats."""
    return f"{value:.0f}" if 1e10 <= abs(value) < 1e16 else f"{value:.10g}"


def bound_and_gap(bound: float | None, gap: float | None) -> str:
    """`bound 95, gap 5.00%`. An open gap never shows as zero."""
    if bound is None or gap is None:
        return "no bound"
    share = "<0.01%" if 0 < gap < 0.0001 else f"{gap:.2%}"
    return f"bound {number(bound)}, gap {share}"
