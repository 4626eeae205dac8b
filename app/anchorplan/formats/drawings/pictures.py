"""Scans and photographs, the right way up, and the form in which a plan stores them."""

import base64
import io
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_PIXELS
from anchorplan.formats.drawings.sketch import Picture, Sketch, choose_page
from anchorplan.jobs import Job

MAX_UNDERLAY_SIDE = 6000

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "PPM")
_LARGEST_PNG_BYTES = 2 << 20
# Programs write these when they know no resolution.
_SCREEN_DPI = 100


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    """The drawing unit is a pixel of the file, counted from its lower left corner."""
    image, pages, chosen = _open(content, page)
    dpi = float(image.info.get("dpi", (0, 0))[0])
    image = _upright_on_white(image)
    job.report(0.8, "Reading")
    longest = max(image.size)
    image.thumbnail((MAX_UNDERLAY_SIDE, MAX_UNDERLAY_SIDE), Image.Resampling.LANCZOS)
    reduced = f"The picture was reduced to {image.width:,} × {image.height:,} pixels."
    return Sketch(
        path.name,
        printed=True,
        paper_m_per_unit=0.0254 / round(dpi) if _SCREEN_DPI <= dpi < 1e5 else None,
        picture=Picture(image, longest / max(image.size)),
        pages=pages,
        page=chosen,
        notes=(reduced,) if longest > MAX_UNDERLAY_SIDE else (),
    )


def decode_picture(content: bytes) -> Image.Image:
    """The picture in grey or RGB."""
    return _upright_on_white(_open(content, None)[0])


def decode_with_opacity(content: bytes) -> tuple[Image.Image, np.ndarray]:
    """The picture, and each pixel's opacity from 0 to 255."""
    image = _open(content, None)[0]
    upright = _upright_on_white(image)
    if not image.has_transparency_data:
        return upright, np.array(255)
    return upright, np.asarray(image.convert("RGBA").getchannel("A"))


def _open(content: bytes, page: str | None) -> tuple[Image.Image, tuple[str, ...], str]:
    too_large = f"The picture has more than the limit of {MAX_PIXELS:,} pixels."
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=_FORMATS)
            count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
            pages = tuple(str(number + 1) for number in range(count))
            chosen = choose_page(pages, page, "1", "page")
            if count > 1:
                image.seek(int(chosen) - 1)
            if image.width * image.height > MAX_PIXELS:
                raise InputError(too_large)
            image.load()
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise InputError(too_large) from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError("The picture is damaged, cut off or not a picture at all.") from error
    return image, pages, chosen


def _upright_on_white(image: Image.Image) -> Image.Image:
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith(("I", "F")):
        levels = np.asarray(image, np.float32)
        return Image.fromarray((levels * (255 / max(levels.max(), 1))).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L" if image.mode in ("1", "L") else "RGB")


def encode_picture(image: Image.Image) -> str:
    """PNG for clean line work, and JPEG where that would make a plan too large to mail."""
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=3, icc_profile=None)
    if stream.tell() > _LARGEST_PNG_BYTES:
        stream = io.BytesIO()
        image.save(stream, "JPEG", quality=85)
    return base64.b64encode(stream.getvalue()).decode()
