"""What a header or a title says: a role, a unit, a machine's name."""

import re
import unicodedata
from functools import lru_cache

from upms.io.sheets import vocabulary
from upms.io.sheets.cues import CUES

_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]{0,60})[)\]）]")
_WORD = re.compile(r"[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_CLOCK_FORMAT = re.compile(r"\b(h?h:mm(:ss)?|m?m:ss)\b", re.IGNORECASE)
_PER = re.compile(r"/|(?<![^\W_])(?:per|pro|por|par|je|в)(?![^\W_])", re.IGNORECASE)
_PERIOD = re.compile(r"(?<![\d.,])(\d{1,4}(?:[.,]\d+)?)[ _-]?([^\W\d_]+)")
_PER_COUNT = re.compile(r"\s*(1[.,' ]?0{1,3})(?!\d)")
_CURRENCY = re.compile(r"[$€£¥₹₽₺]")
_NUMBERED = re.compile(r"(m|mc|l|machine|maschine|maquina|makine|line|linie|linea) ?(\d+|(?<= ).)")


def words(text: str) -> list[str]:
    """Lower case, without accents or punctuation."""
    spaced = _HUMP.sub(" ", text[:300]).casefold().replace("ı", "i").replace("º", "")
    plain = unicodedata.normalize("NFKD", spaced)
    return _WORD.findall("".join(c for c in plain if not unicodedata.combining(c)))


@lru_cache(maxsize=16384)
def fold(text: str) -> str:
    return "".join(words(text)) or text


def terms(listed: str) -> set[str]:
    return {fold(term.strip()) for term in listed.split(",")}


_ROLES = {term: role for role, listed in vocabulary.ROLES.items() for term in terms(listed)}
_UNITS = {term: size for size, listed in vocabulary.UNITS.items() for term in terms(listed)}
_IDENTIFIERS = terms(vocabulary.IDENTIFIERS) | {"#"}
_FILLERS = terms(vocabulary.FILLERS)
_PIECES = terms("pc, pcs, piece, unit, item, part, each, stk, stück, pieza, peça, kg, t, m2, шт")
_PIECES |= terms(
    "ea, st, stck, u, ud, un, und, unidad, pz, pièce, pezzo, adet, szt, ks, db, 件, 個"
)
_CUES = {cue: terms(listed) for cue, listed in CUES.items()}
# Scripts without spaces, and long words, are found inside others.
_STEMS = {
    cue: [term for term in known if len(term) >= 6 or (len(term) > 1 and term >= "\u3000")]
    for cue, known in _CUES.items()
}
_RATES = dict.fromkeys(["uph", "pph", "cph", "bph", "tph"], 3600.0) | {"upm": 60.0, "bpm": 60.0}
_SYMBOLS = {"te": "piece_time", "tr": "job_setup"}  # of REFA; in capitals they may be machines
_MASSES = terms("kg, g, t, lb, lbs, tons, tonnes")


def is_word(text: str, cue: str) -> bool:
    """Whether the whole text is one of a cue's words."""
    return fold(text) in _CUES[cue]


def is_called(header: str, cue: str) -> bool:
    """The same for a header, which may add a unit or "No."."""
    found = words(_BRACKETS.sub(" ", header))
    return is_word(header, cue) or "".join(w for w in found if w not in _IDENTIFIERS) in _CUES[cue]


@lru_cache(maxsize=16384)
def says(text: str, *cues: str) -> bool:
    """Whether the text holds a word of one of the cues."""
    found = words(text)
    if found[1:] and found[-1] == "no":  # "Machine no." denies nothing
        found.pop()
    runs = {"".join(found[i : i + k]) for i in range(len(found)) for k in (1, 2, 3, 4)}
    return any(
        runs & _CUES[cue] or any(stem in word for stem in _STEMS[cue] for word in found)
        for cue in cues
    )


def denies(text: str, cue: str) -> bool:
    """For "Cannot pause" and "Nonpreemptive"."""
    prefixes = ("un", "in", "non", "nie", "ne", "не")
    denials = tuple(prefix + stem for prefix in prefixes for stem in _STEMS[cue])
    return says(text, "negative") or any(word.startswith(denials) for word in words(text))


def allows_delay(header: str) -> bool:
    """For "May be late" and "Delay allowed"."""
    is_allowed = says(header, "eligible") or "may" in words(header)
    return says(header, "late") and is_allowed and not says(header, "negative")


def mentions(text: str) -> set[str]:
    """The roles that its words have."""
    return role_in(words(text))


def is_known(text: str) -> bool:
    return bool(role_of(text)) or any(fold(text) in _CUES[c] for c in ("status", "closed", "open"))


def is_money(text: str) -> bool:
    return says(text, "cost") or _CURRENCY.search(text) is not None


def cost_period(text: str) -> float | None:
    """The seconds that a cost refers to: "Cost per hour", "€/h", "Hourly cost"."""
    if "stundensatz" in fold(text):
        return 3600
    named = (_UNITS.get(word) for word in words(text) if len(word) > 1 or word == "h")
    return period_of(text) or next(filter(None, named), None)


def is_amount_unit(text: str) -> bool:
    return fold(text) in _PIECES or any(fold(text) in sizes for sizes in vocabulary.SIZES.values())


def subject_of(header: str) -> set[str]:
    """Its words without units and words such as "ID", and without a plural's s."""
    found = words(_BRACKETS.sub(" ", header))
    return {word.removesuffix("s") for word in found if word not in _IDENTIFIERS | _FILLERS}


def without_brackets(header: str) -> str:
    return _BRACKETS.sub("", header).strip()


def bracketed(header: str) -> str:
    found = _BRACKETS.search(header)
    return found[1].strip() if found else ""


def size_of(text: str, *, is_per: bool = False) -> tuple[str, float] | None:
    """The kind and size of the "kg" in "Output (kg/h)", or with `is_per` in "min/kg"."""
    parts = _PER.split(bracketed(text) or text[:300])
    found = words(parts[-1])[:2] if is_per and parts[1:] else words(parts[0])[-1:] * (not is_per)
    sizes = vocabulary.SIZES.items()
    return next(((kind, size[w]) for w in found for kind, size in sizes if w in size), None)


def pieces_in(text: str) -> float:
    """The 100 in "min/100 pcs"; otherwise 1."""
    *before, after = _PER.split(text[:300])
    found = _PER_COUNT.match(after) if before else None
    return float(re.sub(r"\D", "", found[1])) if found else 1


def counts_thousands(header: str) -> bool:
    """For "Qty (1000 pcs)" and "Tsd. Stk/h"."""
    return says(_PER.split(header[:300])[0], "thousands")


def counts_pieces(header: str) -> bool:
    return bool(_PIECES & set(words(header))) and not counts_thousands(header)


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
    if abbreviated := [_RATES[word] for word in words(text) if word in _RATES]:
        return abbreviated[0]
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
    is_counted = pieces_in(text) > 1 and not period_of(text)
    return is_time and (is_counted or bool(_PIECES & set(words(after)[:1])))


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
    if unit and rest in _SYMBOLS:
        return _SYMBOLS[rest]
    if is_per_piece(header) and not any(c.isdigit() for c in _PER.split(header)[0]):
        return "piece_time"
    if all(is_word(word, "planned") for word in found):
        return "duration" if unit and not is_money(header) else None
    core = [word for word in found if word not in _IDENTIFIERS | _FILLERS]
    role = _ROLES.get("".join(found)) or _ROLES.get("".join(core)) or _qualified_role(core)
    if role == "weight" and _MASSES & set(words(header)):
        return "ignore"
    if role == "duration" and len(core) == 1 and len(core[0]) == 1 and found[0].upper() in rest:
        return None  # a lone capital is as likely a machine
    if period_of(header):
        subject = [w for w in words(_PER.split(_PERIOD.sub("", header))[0]) if w not in _UNITS]
        subject = [w for w in subject if w not in _RATES and not is_amount_unit(w)]
        subject = [w for w in subject if not is_word(w, "planned") and not is_word(w, "packs")]
        named = _ROLES.get("".join(subject))
        if is_money(header):
            return "weight" if "weight" in (role, named) else "ignore"
        if not subject or {role, named} & {"speed", "capacity"} or named == "quantity":
            return "speed"
        role = named if named == "weight" else None if role == "quantity" else role
    return role or _compound_role([word for word in found if word not in _IDENTIFIERS])


def _qualified_role(found: list[str]) -> str | None:
    """For "Planned duration", "Penalty cost" and "qty_cases"."""
    for cue, roles in (
        ("planned", ("duration", "piece_time", "quantity", "speed", "setup")),
        ("cost", ("weight",)),
        ("packs", ("quantity",)),
    ):
        if (role := _ROLES.get("".join(w for w in found if not is_word(w, cue)))) in roles:
            return role
    return None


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
    is_corner = len(found) == 2 and {"machine"} < set(roles) <= {"machine", "job", "family"}
    if is_corner and not is_word(found[roles.index("machine")], "eligible"):
        return roles[0]  # the corner of a grid names its rows first
    if len(found) == 2 and is_word(found[0], "site") and (len(found[1]) < 2 or found[1].isdigit()):
        return None  # "Hall 2" names one
    if "ignore" in roles and not set(roles) & {"due", "release", "weight", "duration", "setup"}:
        return "ignore"
    return None


def machine_in(header: str) -> tuple[str, str | None]:
    """For "Machine 1_Processing Time (h)": the machine, and what the column measures."""
    name = split_unit(header)[0]
    measure = "speed" if period_of(header) else "piece_time" if is_per_piece(header) else None
    if measure:
        name = _BRACKETS.sub("", " ".join(header.split())).strip()
        if name == header and (per := _PER.search(name)):  # "Lathe min/pc"
            name = name[: per.start()].strip().rpartition(" ")[0] or name
    spans = [found.span() for found in _WORD.finditer(name)]
    for count in range(min(3, len(spans) - 1), 0, -1):
        front, back = spans[count - 1][1], spans[-count][0]
        for phrase, rest in ((name[:front], name[front:]), (name[back:], name[:back])):
            role = _ROLES.get(fold(phrase))
            if role in ("duration", "speed", "piece_time", "setup") and len(phrase) > 1:
                rest = re.sub(r"^(on|auf|en) ", "", rest.strip(" _-:,/()[]"))
                return rest, role if role == "setup" else measure or role
    return name, measure
