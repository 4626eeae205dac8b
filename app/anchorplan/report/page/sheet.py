"""A sheet of paper to draw on, measured in points from its top left corner."""

import contextlib
import io
import logging
import threading
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox, TransformedBbox
from numpy.typing import ArrayLike

from anchorplan.report.page.fonts import BASE_FONT, PlainText, wrapped

POINTS_PER_MM = 72 / 25.4
LEADING = 1.4
INK, MUTED, RULE, TINT = "#1a1f29", "#5b6472", "#d3d8df", "#f2f4f7"

_SETTINGS: dict[Any, Any] = {
    "font.sans-serif": [BASE_FONT, "Verdana", "Arial"],
    "image.composite_image": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "anchorplan",
    # Hinted text is wider at some resolutions than the width it was wrapped by.
    "text.hinting": "no_hinting",
}
_ONE_AT_A_TIME = threading.RLock()

# It would log each fallback font that has no bold face.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Sheets are drawn and saved inside this, because Matplotlib's settings are global."""
    with (
        _ONE_AT_A_TIME,
        matplotlib.style.context(["default", _SETTINGS]),
        warnings.catch_warnings(),
    ):
        # `lettering.missing_font_notes` says this in plain words.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def corners(self) -> list[tuple[float, float]]:
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        return Box(self.left + left, self.top + top, self.right - right, self.bottom - bottom)


class Sheet:
    """What is drawn later lies on top. `texts` holds every line that was written.

    On paper, everything comes out `zoom` times as large as it is drawn.
    """

    def __init__(self, width: float, height: float, zoom: float = 1.0) -> None:
        self._zoom = zoom
        self.box = Box(0, 0, width, height)
        self.texts: list[str] = []
        self.figure = Figure((width * zoom / 72, height * zoom / 72), facecolor="white")
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self._axes.set_axis_off()
        self._axes.set_autoscale_on(False)
        self._clip = self.box

    @contextlib.contextmanager
    def clipped(self, box: Box) -> Iterator[None]:
        self._clip = box
        try:
            yield
        finally:
            self._clip = self.box

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str = INK,
        bold: bool = False,
        **look: Any,
    ) -> None:
        """One line, with the middle of its capitals at the height `y`."""
        self.texts.append(text)
        baseline = y + (0 if "rotation" in look else 0.36 * size)
        self._add(PlainText(x, baseline, text, size * self._zoom, bold, color=colour, **look))

    def paragraph(
        self, box: Box, text: str, size: float, colour: str = INK, bold: bool = False
    ) -> float:
        """Wrapped text from the top of the box. Returns its height."""
        lines = wrapped(text, box.width, size, bold)
        for number, line in enumerate(lines):
            self.text(box.left, box.top + (number + 0.5) * size * LEADING, line, size, colour, bold)
        return len(lines) * size * LEADING

    def lines(
        self, lines: Sequence[ArrayLike] | np.ndarray, colour: str, width: float, **look: Any
    ) -> None:
        """Each line is (point, x or y)."""
        if len(lines):
            look = {"capstyle": "round", "joinstyle": "round"} | look
            self._add(
                PathPatch(_path(lines), fill=False, edgecolor=colour, linewidth=width, **look)
            )

    def fill(self, rings: Sequence[ArrayLike], colour: str, **look: Any) -> None:
        """A ring that runs against the one around it is a hole."""
        if len(rings):
            look = {"linewidth": 0} | look
            self._add(PathPatch(_path(rings), facecolor=colour, **look))

    def rule(self, left: float, right: float, y: float, colour: str = RULE) -> None:
        self.lines([[(left, y), (right, y)]], colour, 0.5)

    def image(self, box: Box, pixels: np.ndarray, smooth: bool = False) -> None:
        """`pixels` is (row, column, colour), with row 0 at the bottom."""
        image = AxesImage(self._axes, origin="lower", interpolation="auto" if smooth else "none")
        image.set_data(pixels)
        image.set_extent((box.left, box.right, box.bottom, box.top))
        self._add(image)

    def as_bytes(self, kind: str, dpi: float, title: str = "") -> bytes:
        """The sheet as a "png", "svg" or "pdf" file."""
        stream = io.BytesIO()
        self.figure.savefig(stream, format=kind, dpi=dpi, metadata={"Title": title})
        return stream.getvalue()

    def _add(self, artist: Artist) -> None:
        artist.set_zorder(1)
        if isinstance(artist, PathPatch):
            artist.set_linewidth(artist.get_linewidth() * self._zoom)
        self._axes.add_artist(artist)
        clip = Bbox([[self._clip.left, self._clip.bottom], [self._clip.right, self._clip.top]])
        artist.set_clip_box(TransformedBbox(clip, self._axes.transData))
        artist.set_clip_on(self._clip != self.box)


def _path(lines: Sequence[ArrayLike] | np.ndarray) -> Path:
    arrays = [np.asarray(line, float) for line in lines]
    points = np.concatenate(arrays)
    codes = np.full(len(points), Path.LINETO)
    codes[np.cumsum([0, *map(len, arrays[:-1])])] = Path.MOVETO
    return Path(points, codes)
