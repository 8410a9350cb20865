"""What the writers and the reader of a plan's table agree on."""

import re
import unicodedata
from collections.abc import Collection

PLAN_SHEET = "Plan"
# A column of this name makes a plan keep its times, where its problem alone would not.
KEEP_TIMES = "Keep times"

_ROLES = {
    "machine": "machine line resource workcenter workcentre maschine anlage linie maquina makine",
    "job": "job order task prodorder workorder auftrag pedido trabajo tarefa tache commande is",
    "position": "position pos sequence seq reihenfolge secuencia sira",
    "start": "start starttime startdate begin beginn inicio debut",
    "setup start": "setupstart setupbegin changeoverstart",
    "keep times": "keeptimes",
    "end": "end",
    "processing": "processing",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")


def role_of(header: object) -> str | None:
    """The role of a column, whatever its header's case, accents, unit or closing "ID"."""
    bare = re.split(r"[(\[]", str(header)[:100])[0].casefold().replace("ı", "i")
    word = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare)))
    return _ROLE_OF.get(word) or _ROLE_OF.get(re.sub(r"(id|no|nr|number|name)$", "", word))


def left_out_label(machines: Collection[str]) -> str:
    """What stands for the machine of a job that is left out. No machine has this name."""
    label = "(left out)"
    while label in machines:
        label = f"({label})"
    return label


def defuse(text: str) -> str:
    """Puts an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def restore(text: str) -> str:
    """Undoes `defuse`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
