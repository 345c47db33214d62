"""The size of a figure on paper."""

from dataclasses import dataclass

from explorer.models.errors import InputError
from explorer.models.numbers import brief

# A figure is laid out in units, which the marks take for pixels. Its type is this many units high, so that
# with type of 8 points an orbit's line is about 1 point wide.
TYPE_UNITS = 16
POINTS_PER_CM = 72 / 2.54
TYPE_SIZE, RESOLUTION = 8.0, 300.0  # in points, and in dots per inch
PAPERS = {"A4": (21.0, 29.7), "Letter": (21.59, 27.94)}  # centimetres
_SIDES, _TYPE_SIZES = (3, 200), (4, 72)  # the limits, in centimetres and in points


@dataclass(frozen=True)
class Page:
    """Sides are in centimetres, and type in points. A side that is None is chosen to suit the panels."""

    width: float | None = None
    height: float | None = None
    type_size: float = TYPE_SIZE
    dark: bool = False

    def __post_init__(self) -> None:
        for name, number, (least, most), unit in (
            ("width", self.width, _SIDES, "cm"),
            ("height", self.height, _SIDES, "cm"),
            ("type", self.type_size, _TYPE_SIZES, "points"),
        ):
            if number is not None and not least <= number <= most:
                raise InputError(
                    f"A figure's {name} must be from {least} to {most} {unit}, not {brief(number)}."
                )

    @property
    def units_per_cm(self) -> float:
        return POINTS_PER_CM * TYPE_UNITS / self.type_size
