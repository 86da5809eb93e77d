"""Record formats, one a module. Parsers report what a file states, and no more.

Each module's `parse(lines)` gives the file's channels, or nothing if the format is another.
"""

from fraglib.errors import InputError
from fraglib.motions.formats import cosmos, csmip, esm, itaca, knet, peer, plain, smc
from fraglib.motions.formats.fields import Channel
from fraglib.motions.formats.numbers import require_few_fields, require_whole_ending

_WITH_HEADERS = (peer, esm, itaca, knet, cosmos, smc, csmip)


def parse(text: str) -> list[Channel]:
    """Recognise a file by its content, and read its channels."""
    if text.startswith("PK\3\4"):
        raise InputError("this zip file is cut short, or lies inside another; unpack it first")
    if "\0" in text[:1000]:
        raise InputError("this is not a text file")
    require_few_fields(text)
    require_whole_ending(text)
    for odd, usual in zip("−\xa0（）\x1a\ufeff", ["-", " ", "(", ")", "", ""], strict=True):
        text = text.replace(odd, usual)
    lines = text.splitlines()
    for module in _WITH_HEADERS:
        if channels := module.parse(lines):
            return channels
    return plain.parse(lines)
