"""Chooses the code page under which a planner's headers are known words."""

import re
from collections.abc import Sequence

from upms.io.sheets.headers import is_known
from upms.io.text import CODE_PAGES

HEAD = 4096


def likeliest_code_page(heads: Sequence[bytes]) -> str | None:
    """For the first bytes of the files that are not Unicode, which one program saved alike."""
    text = b"\n".join(head.rpartition(b"\n")[0] or head for head in heads)
    counts = {page: _known_words(text, page) for page in CODE_PAGES}
    best = max(counts, key=lambda page: counts[page])
    return best if counts[best] > _known_words(text, "utf-8", "replace") else None


def _known_words(content: bytes, page: str, errors: str = "strict") -> int:
    try:
        text = content.decode(page, errors)
    except UnicodeDecodeError:
        return 0
    cells = {cell.strip(' "\r') for cell in re.split(r"[,;\t|\n]", text) if not cell.isascii()}
    words = cells | {word for cell in cells for word in re.findall(r"\w{2,}", cell)}
    # A wrong page leaves signs that folding would drop, such as the ³ in "ma³y".
    sound = (word for word in words if re.sub(r"[ -~（）]", "", word).isalpha())
    return sum(len(word) for word in sound if is_known(word))
