"""Text that the terminal, the files and the report share."""

import re

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def counted(count: int, one: str, many: str | None = None) -> str:
    """Return a count with its noun, such as "1 taxon" or "1,200 taxa"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey and XML cannot hold."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
