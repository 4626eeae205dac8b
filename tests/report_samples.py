"""Plans with awkward names, and ways to read back what was drawn."""

import contextlib
from dataclasses import replace
from xml.etree import ElementTree

import pypdfium2

from samples import RECTANGLE, plan_of, ring

NAMES = [
    "a<b>&amp;",
    "$x^2$ and $",
    "=SUM(A1)",
    "Склад",
    "会议室",
    "창고",
    "مستودع",
    "מחסן",
    "गोदाम किताब",
]


def room(**changes):
    return replace(plan_of(ring(RECTANGLE), [(1, 1), (9, 1), (5, 5)], max_order=1), **changes)


def named_room(names):
    """The room with one anchor of each name."""
    plan = plan_of(ring(RECTANGLE), [(1 + n % 8, 1 + n * 7 % 5) for n in range(len(names))])
    anchors = tuple(replace(a, name=name) for a, name in zip(plan.anchors, names, strict=True))
    return replace(plan, anchors=anchors, scenario=replace(plan.scenario, max_order=0))


def pdf_pages(path):
    """The text that can be selected on each page, with its lines joined by spaces."""
    with contextlib.closing(pypdfium2.PdfDocument(path)) as pdf:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in pdf]


def svg_texts(path):
    return [node.text for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]
