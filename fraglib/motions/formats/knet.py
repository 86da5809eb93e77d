"""K-NET and KiK-net ASCII: raw counts, which carry an offset, and a scale factor."""

from fraglib.errors import InputError, require_positive
from fraglib.motions.formats.fields import Channel, find, header_number, search
from fraglib.motions.formats.numbers import NUMBER, samples, to_float


def parse(lines: list[str]) -> list[Channel]:
    if find(lines, r"^\s*Sampling Freq\(Hz\)", stop=200) is None:
        return []
    if (memo := find(lines, r"^\s*Memo", stop=200)) is None:
        raise InputError("the K-NET header stops before its Memo line")
    header = lines[:memo]
    scale = search(rf"Scale Factor\s*({NUMBER})\s*\(gal\)\s*/\s*({NUMBER})", "\n".join(header))
    if not scale:
        raise InputError("the header gives no Scale Factor in gal")
    gal, counts = to_float(scale[1]), to_float(scale[2])
    rate = header_number(header, "Sampling Freq(Hz)")
    size = rate * header_number(header, "Duration Time(s)")
    require_positive(**{"the sampling rate": rate, "the length": size, "the full scale": counts})
    values = samples(lines, memo + 1, max(round(size), 1))
    return [Channel((values - values.mean()) * gal / counts, 1 / rate, "cm/s2")]
