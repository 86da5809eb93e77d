"""Record formats, one a module. Parsers report what a file states, and no more.

Each module's `parse(lines)` gives the file's channels, or nothing if the format is another.
"""

from fraglib.errors import InputError
from fraglib.motions.formats import cosmos, csmip, esm, itaca, knet, peer, plain, smc
from fraglib.motions.formats.fields import MAX_SAMPLES, Channel

_WITH_HEADERS = (peer, esm, itaca, knet, cosmos, smc, csmip)


def parse(text: str) -> list[Channel]:
    """Recognise a file by its content, and read its channels."""
    if "\0" in text[:1000]:
        raise InputError("this is not a text file")
    if max(text.count("\n"), text.count("\r")) > MAX_SAMPLES + 1000:
        raise InputError(f"the limit is {MAX_SAMPLES:,} samples")
    text = text.translate(str.maketrans("−\xa0（）", "- ()"))
    lines = [line.rstrip(" \t\x1a") for line in text.splitlines()]
    for module in _WITH_HEADERS:
        if channels := module.parse(lines):
            return channels
    return plain.parse(lines)
