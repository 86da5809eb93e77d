"""Cross-sections, cut into fibres."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fraglib.errors import InputError, require_positive, require_whole
from fraglib.structures.concrete import Concrete
from fraglib.structures.steel import Steel


class Fibres(NamedTuple):
    """Fibres of one material: areas (n,) in m2, and offsets (bending axes, n) from the centre."""

    material: Steel | Concrete
    area: np.ndarray
    offsets: np.ndarray


@dataclass(frozen=True)
class ISection:
    """An I section of three rectangles, bent about its strong axis. Sizes are in m."""

    depth: float
    width: float
    web: float
    flange: float
    web_fibres: int = 8
    flange_fibres: int = 2

    def __post_init__(self) -> None:
        require_positive(depth=self.depth, width=self.width, web=self.web, flange=self.flange)
        require_whole(1, web_fibres=self.web_fibres, flange_fibres=self.flange_fibres)
        if 2 * self.flange >= self.depth or self.web > self.width:
            raise InputError(
                "an I section needs a depth over two flanges, and a width over its web"
            )
        if self.depth > 10:
            raise InputError(f"a section {self.depth:g} m deep is not plausible; give sizes in m")

    def fibres(self, steel: Steel) -> list[Fibres]:
        """Layers from the bottom flange to the top one."""
        counts = [self.flange_fibres, self.web_fibres, self.flange_fibres]
        heights = np.array([self.flange, self.depth - 2 * self.flange, self.flange])
        thickness = np.repeat(heights / counts, counts)
        centres = np.cumsum(thickness) - thickness / 2 - self.depth / 2
        area = thickness * np.repeat([self.width, self.web, self.width], counts)
        return [Fibres(steel, area, centres[None])]


IPE_300_A = ISection(0.297, 0.150, 0.0061, 0.0092)
IPE_330_O = ISection(0.334, 0.162, 0.0085, 0.0135)
