"""What a header or a title says: a role, a unit, a machine's name."""

import re
import unicodedata
from functools import lru_cache

from upms.io.sheets import vocabulary

_BRACKETS = re.compile(r"[(\[]([^()\[\]]{0,60})[)\]]")
_WORD = re.compile(r"[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_CLOCK_FORMAT = re.compile(r"\b(h?h:mm(:ss)?|m?m:ss)\b", re.IGNORECASE)
_PER = re.compile(r"/|(?<![^\W_])(?:per|pro|por|par|je|в)(?![^\W_])", re.IGNORECASE)
_PERIOD = re.compile(r"(?<![\d.,])(\d{1,4}(?:[.,]\d+)?)[ _-]?([^\W\d_]+)")
_NUMBERED = re.compile(r"(m|mc|l|machine|maschine|maquina|makine|line|linie|linea) ?(\d+|(?<= ).)")


def words(text: str) -> list[str]:
    """Lower case, without accents or punctuation."""
    spaced = _HUMP.sub(" ", text[:300]).casefold().replace("ı", "i").replace("º", "")
    plain = unicodedata.normalize("NFKD", spaced)
    return _WORD.findall("".join(c for c in plain if not unicodedata.combining(c)))


def fold(text: str) -> str:
    return "".join(words(text)) or text


def terms(listed: str) -> set[str]:
    return {fold(term.strip()) for term in listed.split(",")}


_ROLES = {term: role for role, listed in vocabulary.ROLES.items() for term in terms(listed)}
_UNITS = {term: size for size, listed in vocabulary.UNITS.items() for term in terms(listed)}
_IDENTIFIERS = terms(vocabulary.IDENTIFIERS) | {"#"}
_FILLERS = terms(vocabulary.FILLERS)
_PIECES = terms("pc, pcs, piece, unit, item, part, each, stk, stück, pieza, peça, kg, t, m2, шт")
_MASSES = terms("kg, g, t, lb, lbs, tons, tonnes")


def unit_named(word: str) -> float | None:
    """The seconds in a unit."""
    return 60 if word == "m" else _UNITS.get(fold(word))


@lru_cache(maxsize=4096)
def split_unit(text: str) -> tuple[str, float | None]:
    """The text without its unit of time, and the seconds in that unit."""
    text = " ".join(text[:300].split())
    for bracket in _BRACKETS.finditer(text):
        parts = _WORD.findall(_PER.split(bracket[1])[0])
        parts = [part for part in parts if _ROLES.get(fold(part)) not in ("duration", "setup")]
        parts = [part for part in parts if fold(part) not in _FILLERS | {"decimal"}]
        if _CLOCK_FORMAT.search(bracket[1]):
            return text.replace(bracket[0], "").strip(), None
        # A capital alone is more likely a label, as in "Press (D)".
        if len(parts) == 1 and parts[0] not in "DS" and (unit := unit_named(parts[0])):
            return text.replace(bracket[0], "").strip(), unit
    spaced = _HUMP.sub(" ", text)
    if (found := _WORD.findall(spaced)) and (unit := _UNITS.get(fold(last := found[-1]))):
        rest = re.sub(r"[ _](in|en|em)$", "", text[: text.rfind(last)].rstrip(" _-,/(["))
        if len(last) > 1 or (rest and (last.islower() or _is_timed(rest))):
            return rest, unit
    return text, None


def _is_timed(text: str) -> bool:
    return _ROLES.get(fold(text)) in ("duration", "setup", "due", "release", "ready")


def unit_in_title(title: str) -> float | None:
    """Stricter than for a header, as titles such as "Busy day" name no unit."""
    rest, unit = split_unit(title)
    if unit and not _BRACKETS.search(title):
        last = words(title)[-1]
        if last in ("day", "tag", "dia", "jour", "second") or (
            len(last) == 1 and not _is_timed(rest)
        ):
            return None
    return None if period_of(title) and _PER.search(title) else unit


def period_of(text: str) -> float | None:
    """The seconds that a rate refers to: "per hour", "pcs/min", "8h capacity"."""
    *before, after = _PER.split(text[:300])
    if before or role_in(words(text)) & {"capacity", "speed"}:
        for count, word in _PERIOD.findall(after):
            if size := _UNITS.get(fold(word)):
                return size * float(count.replace(",", ".")) or None
        named = words(after)[:1] if before else words(after)
        return next((_UNITS[word] for word in named if word in _UNITS), None)
    return None


def is_per_piece(text: str) -> bool:
    *before, after = _PER.split(text[:300])
    is_time = any(w in _UNITS or _ROLES.get(w) == "duration" for w in words(" ".join(before)))
    return is_time and bool(_PIECES & set(words(after)[:1]))


def is_minutes_and_seconds(text: str) -> bool:
    found = _CLOCK_FORMAT.search(text)
    return found is not None and found[0].lower().startswith("m")


def is_identifier(text: str) -> bool:
    return fold(text) in _IDENTIFIERS


def is_numbered_machine(text: str) -> bool:
    return _NUMBERED.fullmatch(" ".join(words(split_unit(text)[0]))) is not None


def role_in(found: list[str]) -> set[str]:
    """The roles of single words and of neighbouring pairs."""
    pairs = [a + b for a, b in zip(found, found[1:], strict=False)]
    return {_ROLES[term] for term in found + pairs if len(term) > 2 and term in _ROLES}


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    if is_identifier(header):
        return "job"
    rest, unit = split_unit(header)
    found = words(_BRACKETS.sub(" ", rest))
    if is_numbered_machine(header):
        return None
    if is_per_piece(header) and not any(c.isdigit() for c in _PER.split(header)[0]):
        return "piece_time"
    if not found:
        return "duration" if unit else None
    core = [word for word in found if word not in _IDENTIFIERS | _FILLERS]
    role = _ROLES.get("".join(found)) or _ROLES.get("".join(core))
    if role == "weight" and _MASSES & set(words(header)):
        return "ignore"
    if role == "duration" and len(core) == 1 and len(core[0]) == 1 and found[0].upper() in rest:
        return None  # a lone capital is as likely a machine
    if period_of(header):
        subject = [w for w in words(_PER.split(_PERIOD.sub("", header))[0]) if w not in _UNITS]
        if _ROLES.get("".join(subject)) in ("speed", "capacity", "quantity"):
            return "speed"
        if role in ("speed", "capacity") or set(subject) <= _PIECES | {"m", "l", "bottles"}:
            return "speed"
    return role or _compound_role([word for word in found if word not in _IDENTIFIERS])


def _compound_role(found: list[str]) -> str | None:
    """For "From colour", "job_to", "From / To" and "Customer note"."""
    roles = [_ROLES.get(word) for word in found]
    if len(found) == 2 and found[0] == "a" and roles[1] in ("family", "job"):
        return "to"
    if len(found) < 7 and "from" in roles and ("to" in roles or found[-1] == "a"):
        return "from"
    if len(found) > 1:
        for end, rest in ((roles[0], found[1:]), (roles[-1], found[:-1])):
            if end in ("from", "to") and _ROLES.get("".join(rest)) in ("family", "job"):
                return end
    if len(found) == 2 and {"machine"} < set(roles) <= {"machine", "job", "family"}:
        return roles[0]  # the corner of a grid names its rows first
    if "ignore" in roles and not set(roles) & {"due", "release", "weight", "duration", "setup"}:
        return "ignore"
    return None


def machine_in(header: str) -> tuple[str, str | None]:
    """For "Machine 1_Processing Time (h)": the machine, and what the column measures."""
    name = split_unit(header)[0]
    measure = "piece_time" if is_per_piece(header) else None
    if period_of(header):
        name, measure = _BRACKETS.sub("", " ".join(header.split())).strip(), "speed"
    spans = [found.span() for found in _WORD.finditer(name)]
    for count in range(min(3, len(spans) - 1), 0, -1):
        front, back = spans[count - 1][1], spans[-count][0]
        for phrase, rest in ((name[:front], name[front:]), (name[back:], name[:back])):
            role = _ROLES.get(fold(phrase))
            if role in ("duration", "speed", "piece_time", "setup") and len(phrase) > 1:
                rest = re.sub(r"^(on|auf|en) ", "", rest.strip(" _-:,/()[]"))
                return rest, measure or role
    return name, measure
