"""What an SVG hides or stretches is read as a viewer shows it."""

import pytest
from pytest import approx

from anchorplan.formats.drawings.reading import read_drawing
from drawing_samples import written

HALL = '<rect x="10" y="10" width="80" height="40" fill="none" stroke="black" {}/>'
LEFT = '<rect width="60" height="100"/>'
CLIPPED = HALL.format('clip-path="url(#c)"')


def sketch_of(folder, body, page='viewBox="0 0 100 100"'):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return read_drawing(written(folder, "a.svg", f"<svg {spaces} {page}>{body}</svg>"))


@pytest.mark.parametrize(
    ("body", "span"),
    [
        (f'<clipPath id="c">{LEFT}</clipPath>{CLIPPED}', (10, 60)),
        (f'{CLIPPED}<defs><clipPath id="c">{LEFT}</clipPath></defs>', (10, 60)),
        (f'<clipPath id="c" transform="scale(.5)">{LEFT}</clipPath>{CLIPPED}', (10, 30)),
        (
            f'<g transform="scale(3)"><clipPath id="c">{LEFT}</clipPath></g>'
            f'<g transform="translate(5)" style="clip-path:url(\'#c\')">{HALL.format("")}</g>',
            (15, 65),
        ),
        (
            '<style>.a{clip-path:url(#c)}</style><defs><rect id="r" width="60" height="99"/></defs>'
            '<clipPath id="c"><use xlink:href="#r"/></clipPath>' + HALL.format('class="a"'),
            (10, 60),
        ),
        (
            f'<clipPath id="c">{LEFT}</clipPath><clipPath id="d"><path d="M20 0h80v99h-80z"/>'
            f'</clipPath><g clip-path="url(#d)">{CLIPPED}</g>',
            (20, 60),
        ),
        (
            '<clipPath id="c" clipPathUnits="objectBoundingBox"><rect width=".5" height="1"/>'
            f"</clipPath>{CLIPPED}",
            (10, 50),
        ),
        (CLIPPED, (10, 90)),
    ],
)
@pytest.mark.parametrize("left", [0, -30])
def test_clipping_paths(tmp_path, body, span, left):
    bounds = sketch_of(tmp_path, body, f'viewBox="{left} 0 130 100"').bounds()
    assert bounds == approx((span[0] - left, 50, span[1] - left, 90), abs=0.01)


@pytest.mark.parametrize(
    ("fit", "size_m"), [("none", (16, 6)), ("xMidYMid", (12, 6)), ("xMinYMin slice", (16, 8))]
)
def test_the_view_box_is_fitted_to_the_page(tmp_path, fit, size_m):
    page = f'viewBox="0 0 100 100" width="2000cm" height="15000mm" preserveAspectRatio="{fit}"'
    sketch = sketch_of(tmp_path, HALL.format(""), page)
    left, bottom, right, top = (side * sketch.metres_per_unit for side in sketch.bounds())
    assert (right - left, top - bottom) == approx(size_m)
