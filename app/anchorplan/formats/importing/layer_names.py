"""What layers, blocks, rooms and views are, and what walls are made of, judged by their names."""

import fnmatch
import functools
import re
import tomllib
import unicodedata
from collections.abc import Collection, Sequence

from anchorplan.errors import InputError, did_you_mean
from anchorplan.formats.drawings.sketch import Layer, Traits
from anchorplan.storage import RESOURCES


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_LISTS = tomllib.loads((RESOURCES / "presets" / "drawing_words.toml").read_text(encoding="utf-8"))
_MATERIALS = _LISTS.pop("materials")
_WORDS = {
    name: re.compile("|".join(_plain(word).replace("*", ".*") for word in words.split()))
    for name, words in (_LISTS | _MATERIALS).items()
}
# AutoCAD's own patterns. ANSI31, plain slanting lines, is used for anything.
_PATTERNS = {"concrete": r"AR-CONC|AR-B8[18]", "brick": r"AR-BR|BRSTONE|AR-HBONE"}
# Swiss eBKP-H and Uniclass 2015 name walls by a code.
_WALL_CODE = re.compile(r"(?i)(?<![a-z\d])(c0?2[._]?0?[12]|(ef|ss)_25_10)(?!\d)")


def own_name(name: str) -> str:
    """Without the external reference that the layer came from."""
    return re.split(r"\$\d+\$|\|", name)[-1]


@functools.lru_cache(maxsize=20_000)
def _says(name: str, topic: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", own_name(name))
    return any(_WORDS[topic].fullmatch(word) for word in re.findall(r"[^\W\d_]+", _plain(spaced)))


def is_door_layer(layer: Layer) -> bool:
    return _says(layer.name, "door")


def is_window_layer(layer: Layer) -> bool:
    return _says(layer.name, "window")


def is_obstacle_layer(layer: Layer) -> bool:
    return _says(layer.name, "obstacle")


def is_walkable_layer(layer: Layer) -> bool:
    return _says(layer.name, "walkable")


def holds_any_opening(layer: Layer) -> bool:
    return is_door_layer(layer) or "opening" in layer.name.lower()


def bounds_floor(layer: Layer) -> bool:
    return is_walkable_layer(layer) or is_obstacle_layer(layer)


def names_rack(label: str) -> bool:
    return _says(label, "rack")


def names_no_floor(room: str) -> bool:
    return _says(room, "no_floor") and len(room.split()) <= 2 and not _says(room, "room")


def names_void(room: str) -> bool:
    return _says(room, "void")


def titles_other_view(title: str) -> bool:
    return _says(title, "other_view") and len(title.split()) <= 6


def kind_of(layer: Layer, traits: Traits) -> str | None:
    """A kind of element, "room" for outlines, "other" for what is not built, or None."""
    name, block = layer.name, traits.block
    is_wall = _says(name, "wall") or _WALL_CODE.search(name)
    if traits.filled and _says(name, "fill"):
        return None
    if _says(name, "not_a_wall") or _says(block, "not_a_wall") or _says(block, "not_built"):
        return "other"
    for own in (block, name):
        if _says(own, "window") and not (own == name and is_wall):
            return "window"
        for kind in ("door", "rack", "column"):
            if _says(own, kind):
                return kind
    if is_wall:
        return "wall"
    if _says(name, "not_built"):
        return "other"
    material = material_in(name, _MATERIALS)
    if material in ("concrete", "brick", "plasterboard") and len(name.split()) <= 6:
        return "wall"
    return "window" if material == "glass" else "room" if _says(name, "room") else None


def suggest_wall_layers(layers: Sequence[Layer]) -> list[Layer]:
    """The best evidence decides: the format's word, wall names, any that may be built."""
    shown = [layer for layer in layers if not layer.hidden and layer.is_wall is not False]
    kinds = {layer: kind_of(layer, Traits()) for layer in shown}
    if walls := [x for x in shown if x.is_wall] or [x for x in shown if kinds[x] == "wall"]:
        return [x for x in shown if x in walls or kinds[x] == "column" or _says(x.name, "glass")]
    rooms, unknown = ([x for x in shown if kinds[x] == kind] for kind in ("room", None))
    return rooms or unknown or shown


def material_in(name: str, known: Collection[str]) -> str:
    """The material that a name speaks of, or an empty text."""
    spelt_out = [material for material in known if _plain(name).endswith(_plain(material))]
    hinted = [material for material in _MATERIALS if _says(name, material)]
    hinted.sort(key=lambda material: not (material == "brick" and "poren" in name.lower()))
    return next((each for each in [*spelt_out, *hinted] if each in known and each != "rack"), "")


def material_of_pattern(pattern: str, known: Collection[str]) -> str:
    named = [name for name, start in _PATTERNS.items() if re.match(start, pattern.upper())]
    return next((name for name in named if name in known), material_in(pattern, known))


def suggest_material(layer: Layer, materials: Collection[str], usual: str) -> str:
    usual = {"window": "glass", "door": "wood", "column": "concrete"}.get(
        kind_of(layer, Traits()) or "", usual
    )
    return material_in(layer.name, materials) or usual


def find_layers(layers: Sequence[Layer], wanted: str) -> list[Layer]:
    """By full name, in any letter case, without an external reference's prefix, or by * and ?.

    A pattern takes frozen and switched-off layers only if it matches no other.
    """
    key = _plain(wanted)
    tests = (
        lambda name: name == wanted,
        lambda name: _plain(name) == key,
        lambda name: _plain(own_name(name)) == key,
        lambda name: fnmatch.fnmatchcase(_plain(name), key.replace("[", "[[]")),
    )
    for matches in tests:
        if found := [x for x in layers if matches(x.name) or (x.group and matches(x.group))]:
            shown = [layer for layer in found if not layer.hidden]
            return (matches is tests[-1] and shown) or found
    names = [layer.name for layer in layers]
    listed = ", ".join(names[:30]) + (", …" if len(names) > 30 else "")
    raise InputError(
        f'There is no layer "{wanted}" with lines on it.{did_you_mean(wanted, names)} '
        f"The layers are: {listed or 'none'}."
    )
