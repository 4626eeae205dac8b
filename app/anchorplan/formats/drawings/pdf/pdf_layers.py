"""What PDFium does not tell: a page's unit, and which of its layers are switched off."""

import io
import logging
from typing import Any

import pypdf
from pypdf.generic import NameObject, TextStringObject

logging.getLogger("pypdf").addHandler(logging.NullHandler())

# Marked content hands its layer's entries to PDFium, so the state is written among them.
STATE_KEY, OFF = "Shown", "no"


def with_layer_states(content: bytes, page_index: int) -> tuple[bytes, int, float]:
    """The document with each layer's state noted, the page's index in it, and its `UserUnit`."""
    try:
        reader = pypdf.PdfReader(io.BytesIO(content))
        unit = float(reader.pages[page_index].get("/UserUnit", 1))
    except Exception:  # PDFium reads files that pypdf does not, and names the fault in the rest
        return content, page_index, 1.0
    try:
        settings = reader.root_object["/OCProperties"]
        _mark(reader.pages[page_index], _switched_off(settings), set())
        writer, marked = pypdf.PdfWriter(), io.BytesIO()
        writer.add_page(reader.pages[page_index])
        writer.write(marked)
    except Exception:  # most documents have no layers
        return content, page_index, unit
    return marked.getvalue(), 0, unit


def _entry(parent: Any, key: str) -> Any:
    return parent.get(key).get_object() if key in parent else {}


def _switched_off(settings: Any) -> set[int]:
    view = _entry(settings, "/D")
    off = {layer.idnum for layer in _entry(view, "/OFF")}
    if view.get("/BaseState") == "/OFF":
        on = {layer.idnum for layer in _entry(view, "/ON")}
        off |= {layer.idnum for layer in _entry(settings, "/OCGs")} - on
    return off


def _state(layer: Any, off: set[int]) -> tuple[str, bool]:
    """The name of a layer, or of a set of layers, and whether it shows."""
    if "/OCGs" not in layer:
        return str(layer.get("/Name", "")), layer.indirect_reference.idnum not in off
    members = _entry(layer, "/OCGs")
    members = members if isinstance(members, list) else [members]
    states = [_state(member.get_object(), off) for member in members] or [("", True)]
    rule = layer.get("/P", "/AnyOn")
    met = [shown == rule.endswith("On") for _, shown in states]
    return states[0][0], all(met) if rule.startswith("/All") else any(met)


def _mark(parent: Any, off: set[int], seen: set[int]) -> None:
    resources = _entry(parent, "/Resources")
    for layer in (entry.get_object() for entry in _entry(resources, "/Properties").values()):
        if layer.get("/Type") in ("/OCG", "/OCMD"):
            name, shown = _state(layer, off)
            layer[NameObject("/Name")] = TextStringObject(name)
            layer[NameObject(f"/{STATE_KEY}")] = TextStringObject("yes" if shown else OFF)
    for form in (entry.get_object() for entry in _entry(resources, "/XObject").values()):
        if form.get("/Subtype") != "/Form" or id(form) in seen:
            continue
        seen.add(id(form))
        _mark(form, off, seen)
        if "/OC" in form:
            name, shown = _state(_entry(form, "/OC"), off)
            text = name.encode("utf-16-be").hex()
            start = f"/OC <</Name <feff{text}> /{STATE_KEY} ({'yes' if shown else OFF})>> BDC\n"
            data = start.encode() + form.get_data() + b"\nEMC"
            for key in ("/Filter", "/DecodeParms"):
                form.pop(key, None)
            form.decoded_self = None
            pypdf.generic.StreamObject.set_data(form, data)
