import numpy as np
import pypdf
import pypdfium2
import pytest
import shapely
from pypdf.generic import DictionaryObject as Dictionary
from pypdf.generic import NameObject as Name
from pytest import approx
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from anchorplan.plan.cells import plan_bounds
from drawing_samples import apart, floor_picture, imported, lines_of, refusal, size_of, written

L_SHAPE = [(0, 0), (100, 0), (100, 80), (40, 80), (40, 40), (0, 40)]


@pytest.fixture
def pdf(tmp_path):
    """Page 2 has an L of 100 × 80 mm in a scaled form, thin red lines and a heavy frame."""
    page = Canvas(str(tmp_path / "plan.pdf"), pagesize=(200 * mm, 150 * mm))
    page.drawString(50, 50, "Cover")
    page.showPage()
    page.beginForm("walls")
    page.setLineWidth(0.25 * mm)
    outline = page.beginPath()
    outline.moveTo(0, 0)
    for x, y in L_SHAPE[1:]:
        outline.lineTo(x * mm / 2, y * mm / 2)
    outline.close()
    page.drawPath(outline)
    page.endForm()
    page.setLineWidth(mm)
    page.rect(5 * mm, 5 * mm, 190 * mm, 140 * mm)
    page.setLineWidth(0.1 * mm)
    page.setStrokeColorRGB(1, 0, 0)
    page.circle(90 * mm, 60 * mm, 20 * mm)
    page.setStrokeColorRGB(0, 0, 0)
    page.translate(20 * mm, 30 * mm)
    page.scale(2, 2)
    page.doForm("walls")
    page.save()
    return tmp_path / "plan.pdf"


def test_a_pdf_page_at_a_printed_scale(pdf):
    plan, _ = imported(pdf, "--page", "2", "--scale", "1:100")
    assert len(plan.walls) == 6
    assert plan_bounds(plan) == approx((2, 3, 12, 11), abs=1e-4)


def test_pdf_walls_are_picked_by_width_and_colour(pdf):
    plan, _ = imported(pdf, "--page", "2", "--scale", "1:100", "--layers", "0.10 mm #ff0000")
    assert size_of(plan) == approx((4, 4), abs=0.04)


def test_a_rotated_pdf_page_is_read_as_shown(pdf, tmp_path):
    with pypdfium2.PdfDocument(pdf) as document:
        document[1].set_rotation(90)
        document.save(tmp_path / "turned.pdf")
    plan, _ = imported(tmp_path / "turned.pdf", "--page", "2", "--scale", "1:100")
    assert plan_bounds(plan) == approx((3, 8, 11, 18), abs=1e-4)


def test_a_pdf_shows_only_what_its_clips_and_its_page_let_through(tmp_path):
    def clip(*box):
        outline = page.beginPath()
        outline.rect(*box)
        page.clipPath(outline, stroke=0)

    page = Canvas(str(tmp_path / "clipped.pdf"), pagesize=(200 * mm, 150 * mm))
    page.beginForm("view")
    page.translate(5, 0)
    clip(0, 0, 100, 20)
    page.line(-5, 10, 90, 10)
    page.line(10, 5, 10, 70)
    page.endForm()
    page.scale(mm, mm)
    page.line(300, 10, 400, 10)
    page.saveState()
    clip(150, 100, 20, 30)
    page.rect(0, 0, 200, 150, stroke=0, fill=1)
    page.restoreState()
    clip(0, 0, 120, 150)
    page.scale(2, 2)
    page.doForm("view")
    page.save()
    plan, _ = imported(tmp_path / "clipped.pdf", "--scale", "1:100", "--layers", "*")
    pillar = [(15, 10), (17, 10), (17, 13), (15, 13), (15, 10)]
    expected = shapely.MultiLineString([[(1, 2), (12, 2)], [(3, 1), (3, 4)], pillar])
    assert apart(lines_of(plan), expected) < 1e-3


def test_pdf_faults_are_named(pdf, tmp_path):
    assert "no lines on page 1" in refusal(pdf)
    assert "does not state its scale" in refusal(pdf, "--page", "2")
    assert 'no page "3". There are: 1, 2' in refusal(pdf, "--page", "3")
    assert "damaged" in refusal(written(tmp_path, "cut.pdf", pdf.read_bytes()[:300]))


def test_a_scanned_pdf_becomes_an_underlay_and_its_stated_scale_is_reported(tmp_path):
    page = Canvas(str(tmp_path / "scan.pdf"), pagesize=(120 * mm, 100 * mm))
    page.drawImage(ImageReader(floor_picture()), 0, 0, 120 * mm, 100 * mm)
    page.setFontSize(3)
    page.drawString(5, 5, "M 1:100")
    page.save()
    plan, said = imported(tmp_path / "scan.pdf", "--trace")
    assert plan.drawing.underlay
    assert size_of(plan) == approx((10, 8), abs=0.05)
    assert "says 1:100" in said


def svg(folder, body, head='width="200mm" height="100mm" viewBox="0 0 400 200"', prolog=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return written(folder, "plan.svg", f"{prolog}<svg {spaces} {head}>{body}</svg>")


def test_svg_transforms_and_units_with_y_upwards(tmp_path):
    body = """<g transform="translate(20 10)" stroke="black" fill="none">
        <path transform="scale(2) rotate(90)" d="M0 0 h40 v-50 z"/></g>"""
    plan, _ = imported(svg(tmp_path, body), "--scale", "1:200")
    corners = {end for wall in plan.walls for end in (wall.start, wall.end)}
    assert corners == {(2, 19), (2, 11), (12, 11)}


@pytest.mark.parametrize(
    ("head", "flags"),
    [
        ('width="2000cm" height="1000cm" viewBox="0 0 200 100"', []),
        ('width="20m" height="10m" viewBox="-5 -5 200 100"', []),
        ('viewBox="0 0 200 100"', ["--scale", "0.1"]),
        ('width="100%" height="100%"', ["--distance", "0,0,100,0,10"]),
    ],
)
def test_svg_sizes(tmp_path, head, flags):
    body = '<rect width="100" height="80" stroke="black" fill="none"/>'
    assert size_of(imported(svg(tmp_path, body, head), *flags)[0]) == approx((10, 8))


@pytest.mark.parametrize(
    ("extra", "lines"),
    [
        ('<g opacity="0"><path d="M2 2h4"/></g><path d="M2 3h4" style="opacity:0.0"/>', []),
        ('<rect width="12" height="10" stroke="none" fill="#fafafa"/>', []),
        (
            '<symbol id="s" viewBox="1 0 8 8"><path d="M1 0h8" stroke-width="0.2"/></symbol>'
            '<use href="#s" x="2" y="3" width="4" height="4" transform="translate(1)"/>',
            [[(3, 7), (7, 7)]],
        ),
        (
            '<path d="M1 2h3v2h3v2h4" stroke-width="0.08"/>',
            [[(1, 8), (4, 8), (4, 6), (7, 6), (7, 4), (11, 4)]],
        ),
    ],
    ids=["transparent", "tinted page", "symbol with a view box", "outer wall of four lines"],
)
def test_the_walls_of_an_svg_are_those_that_it_shows(tmp_path, extra, lines):
    room = '<rect x="1" y="1" width="10" height="8"/>'
    body = f'<g stroke="black" stroke-width="0.1" fill="none">{room}{extra}</g>'
    plan, _ = imported(svg(tmp_path, body, 'width="12m" height="10m" viewBox="0 0 12 10"'))
    expected = shapely.MultiLineString([[(1, 1), (11, 1), (11, 9), (1, 9), (1, 1)], *lines])
    assert apart(lines_of(plan), expected) < 1e-3


def test_svg_groups_symbols_styles_and_hidden_parts(tmp_path):
    body = """<style>.w {stroke: #222; fill: none}</style>
        <symbol id="post"><circle r="5" class="w"/></symbol>
        <g id="Walls"><rect x="20" y="20" width="100" height="80" class="w"/>
          <use xlink:href="#post" x="50" y="50"/><path d="M0 0H300" class="w" display="none"/></g>
        <g id="Furniture"><path d="M0 0H300V9H0V20H300V30" stroke="black" stroke-width="5"/></g>"""
    plan, _ = imported(svg(tmp_path, body), "--scale", "0.1")
    assert size_of(plan) == approx((10, 8))
    assert lines_of(plan).length == approx(36 + np.pi, abs=0.1)


@pytest.mark.parametrize(
    ("body", "prolog", "cause"),
    [
        ('<g id="a"><use xlink:href="#a"/></g>', "", "refers to itself"),
        ("<g>" * 80 + "</g>" * 80, "", "nested"),
        ("<g>&b;</g>", '<!DOCTYPE svg [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>', "entities"),
        ("<path", "", "not valid XML"),
        ("<text>Plan</text>", "", "no lines"),
    ],
)
def test_svg_faults_are_named(tmp_path, body, prolog, cause):
    assert cause in refusal(svg(tmp_path, body, prolog=prolog))


def dimensioned_page(folder, mm_a_metre, title, numbers=("4.00", "6.00", "10.00")):
    """A room of 10 × 8 m under a chain of dimensions."""
    page = Canvas(str(folder / "plan.pdf"), pagesize=(300 * mm, 250 * mm))
    page.translate(30 * mm, 30 * mm)
    page.setFontSize(7)
    page.drawString(0, -20 * mm, title)
    unit = mm_a_metre * mm
    page.rect(0, 0, 10 * unit, 8 * unit)
    page.setLineWidth(0.3)
    for words, (start, end, y) in zip(numbers, ((0, 4, 9), (4, 10, 9), (0, 10, 10)), strict=False):
        page.line(start * unit, y * unit, end * unit, y * unit)
        page.drawCentredString((start + end) / 2 * unit, y * unit + 2, words)
        for x in (start * unit, end * unit):
            page.line(x, y * unit - 6, x, y * unit + 4)
            page.line(x - 2, y * unit - 2, x + 2, y * unit + 2)
    page.save()
    return folder / "plan.pdf"


@pytest.mark.parametrize(
    ("mm_a_metre", "title", "numbers", "warns"),
    [
        (13, "", ("4,00", "6,00", "10,00"), False),
        (20, "", ("400", "600", "1000"), False),
        (20, "Plan 1:50, site 1:500", ("4000", "6000", "10000"), False),
        (7.07, "1:100", ("4.00", "6.00", "10.00"), True),
        (1000 / 48, 'SCALE: 1/4" = 1\'-0"', (), False),
    ],
)
def test_a_pages_scale_is_read_from_its_text_or_its_dimensions(
    tmp_path, mm_a_metre, title, numbers, warns
):
    plan, said = imported(dimensioned_page(tmp_path, mm_a_metre, title, numbers))
    assert (size_of(plan), "warning" in said) == (approx((10, 8), abs=0.01), warns)


def test_a_pages_user_unit_and_a_form_on_a_layer_that_is_off(tmp_path):
    page = Canvas(str(tmp_path / "plan.pdf"))
    page.beginForm("old")
    page.line(10 * mm, 30 * mm, 90 * mm, 30 * mm)
    page.endForm()
    page.doForm("old")
    page.rect(10 * mm, 10 * mm, 50 * mm, 40 * mm)
    page.save()
    writer = pypdf.PdfWriter(clone_from=tmp_path / "plan.pdf")
    entries = {Name("/Type"): Name("/OCG"), Name("/Name"): pypdf.generic.TextStringObject("Old")}
    layer = writer._add_object(Dictionary(entries))
    view = Dictionary({Name("/OFF"): pypdf.generic.ArrayObject([layer])})
    writer.root_object[Name("/OCProperties")] = Dictionary({Name("/D"): view})
    (form,) = writer.pages[0]["/Resources"]["/XObject"].values()
    form.get_object()[Name("/OC")] = layer
    writer.pages[0][Name("/UserUnit")] = pypdf.generic.NumberObject(2)
    writer.write(tmp_path / "plan.pdf")
    assert size_of(imported(tmp_path / "plan.pdf", "--scale", "1:100")[0]) == approx(
        (10, 8), abs=1e-3
    )
