"""Charts: Vega-Lite specifications or finished SVG, for the page, a notebook or an image file.

Users' text is only ever data in them, never part of an expression.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from plantassign.errors import InputError
from plantassign.files.atomic import write_atomically

Spec = dict[str, Any]
Item = TypeVar("Item")

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, SKY, GREEN, ORANGE, VERMILLION, PINK, GREY = (
    "#0072B2",
    "#56B4E9",
    "#009E73",
    "#E69F00",
    "#D55E00",
    "#CC79A7",
    "#BBBBBB",
)
FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"
WIDTH = 720
# A chart with more rows than this would not fit a printed page.
ROWS = 45

_CONFIG = {
    "font": FONT,
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "labelLimit": 320,
        "labelSeparation": 6,
        "gridColor": "#e8e8e8",
    },
    "legend": {"orient": "top", "labelFontSize": 12, "titleFontSize": 12, "labelLimit": 300},
    "text": {"fontSize": 12},
}


def renderer() -> ModuleType:
    try:
        import vl_convert
    except ImportError:
        raise InputError(
            'reports and charts need vl-convert-python. Install it with pip install ".[report]" in the clone.'
        ) from None
    return vl_convert


@dataclass(repr=False)
class Chart:
    """Shows itself in a notebook. `spec` is Vega-Lite, or None for a drawing."""

    name: str
    spec: Spec | None = None
    drawing: str = ""

    def __post_init__(self) -> None:
        if self.spec is not None:
            self.spec = {"config": _CONFIG, "background": "white", **self.spec}

    def svg(self) -> str:
        return (
            self.drawing
            if self.spec is None
            else str(renderer().vegalite_to_svg(self.spec, allowed_base_urls=[]))
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .png, .svg or .pdf file."""
        suffix = Path(path).suffix.casefold()
        if suffix not in (".png", ".svg", ".pdf"):
            raise InputError(f"{path}: a chart cannot be saved as '{suffix}'. Use .png, .svg or .pdf.")
        image = self.svg()
        if suffix != ".svg":
            image = (
                renderer().svg_to_png(image, scale=2) if suffix == ".png" else renderer().svg_to_pdf(image)
            )
        write_atomically(path, image)

    def _repr_svg_(self) -> str:
        return self.svg()


def pages(items: Sequence[Item], size: int | None = ROWS) -> Iterator[Sequence[Item]]:
    """Even runs of at most `size` items; with None, all of them."""
    count = -(-len(items) // (size or len(items) or 1))
    for number in range(count):
        yield items[number * len(items) // count : (number + 1) * len(items) // count]


def number(field: str, title: str | None, **more: Any) -> Spec:
    return {"field": field, "type": "quantitative", "title": title, "stack": None, **more}


def names(field: str, order: Sequence[str], **more: Any) -> Spec:
    return {"field": field, "type": "nominal", "title": None, "scale": {"domain": list(order)}, **more}


def colours(field: str, palette: dict[str, str], **more: Any) -> Spec:
    scale = {"domain": list(palette), "range": list(palette.values())}
    return {"field": field, "type": "nominal", "title": None, "scale": scale, **more}


def tips(*fields: str) -> list[Spec]:
    return [{"field": field, "type": "nominal"} for field in fields]
