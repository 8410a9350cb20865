"""Shorthands for tests of the spreadsheet reader."""


def keywords(words):
    """The arguments of `upms.read` for these words of a command line."""
    found = {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        name = flag.removeprefix("--").replace("-", "_")
        if name in ("map", "skip_rows", "keep_rows"):
            found.setdefault(name, []).append(value)
        else:
            found[name] = int(value) if name == "machines" else value
    return found
