"""Which layers are walls, and of what, judged by their names."""

import fnmatch
import re
import unicodedata
from collections.abc import Collection, Sequence

from anchorplan.errors import InputError, did_you_mean
from anchorplan.formats.drawings.sketch import Layer
from anchorplan.formats.importing.paving import is_paving


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _vocabulary(words: str) -> re.Pattern[str]:
    """Whole words; a * stands for the rest of a compound."""
    return re.compile("|".join(_plain(word).replace("*", ".*") for word in words.split()))


_WALL = _vocabulary(
    "*wall *walls walling *partition* *wand *wände *waende *wanden mauer* *muur *muren mur murs "
    "cloison* voile* muro muros muri pared* tabique* parete pareti tramezz* muratur* alvenaria* "
    "*vägg* *væg *vægge *vegg *vegger *seinä* *ścian* stěn* zeď zdi zdivo zid zidovi fal falak "
    "pereți duvar* стен* стін* перегород* τοίχ* *墙* *牆* *壁* *벽* קיר* جدار جدران "
    "walkable* obstacle* hindernis*"
)
_PILLAR = _vocabulary(
    "col cols column* pillar* *stütze* *stuetze* säule* pfeiler poteau* pilier* pilar pilares "
    "pilastr* colonn* coluna* kolom* pelare słup* колонн* *柱* 기둥"
)
_ROOM = _vocabulary("room* raum räume raeume space spaces pièce* locaux ruimte* помещен* outline*")
_DOOR = _vocabulary(
    "door* tür türen *ntür *ntüren *tuer *tueren porte portes puerta* porta portas deur* dörr* "
    "drzwi двер* *门* *門* *扉* ドア*"
)
# These rule a layer out even if its name also says "wall".
_NOT_A_WALL = _vocabulary(
    "stem found foundation* fndn footer* footing* fundament* text* txt* dim dims dimension* anno* "
    "iden note* tag tags label* name names bemaß* vermaß* cota* cote* patt pattern* schraff* "
    "hachur* demo demoli* abbruch elev elevation* section sections ansicht* schnitt* roof* dach* "
    "ceil* clng head header* sill ovhd below above tile* fini finish* lights lighting lamp* furn* "
    "möbel moebel cabinet* grid* axis axes achse* cntr centerline* centreline* размер* *标注*"
)
_NOT_BUILT = _vocabulary("defpoints title* frame* border* hatch* mobil* viewport* equip* tree*")
_MATERIALS = {
    "glass": "glas glass glaz* *glaswand crystal cristal* vitr* verre vidrio* vidro* vetr* "
    "curtain* cwmg стекл* витраж* *玻璃* *幕墙* ガラス*",
    "concrete": "concrete conc *beton* hormigón concreto calcestruzzo бетон* *混凝土* rc",
    "brick": "brick* masonry *ziegel* mauerwerk brique* ladrillo* matton* tijolo* кирпич* *砖*",
    "plasterboard": "plasterboard drywall* gypsum gips* trockenbau* placo* pladur cartongesso",
    "wood": "wood* timber holz* bois madera legno hout*",
    "metal": "metal* steel stahl acier acero acciaio rack* regal*",
}
_MATERIAL_WORDS = {name: _vocabulary(words) for name, words in _MATERIALS.items()}
_WINDOW = _vocabulary("*window* *fenster fenêtre* ventana* finestr* janela* окн* *窗* *窓*")
_OBSTACLE = _vocabulary("obstacle* hindernis*")
_WALKABLE = _vocabulary("walkable*")
# Swiss eBKP-H and Uniclass 2015 name walls by a code.
_WALL_CODE = re.compile(r"(?i)(?<![a-z\d])(c0?2[._]?0?[12]|(ef|ss)_25_10)(?!\d)")


def own_name(name: str) -> str:
    """Without the external reference that the layer came from."""
    return re.split(r"\$\d+\$|\|", name)[-1]


def _says(name: str, vocabulary: re.Pattern[str]) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", own_name(name))
    return any(vocabulary.fullmatch(word) for word in re.findall(r"[^\W\d_]+", _plain(spaced)))


def is_door_layer(layer: Layer) -> bool:
    return _says(layer.name, _DOOR)


def is_window_layer(layer: Layer) -> bool:
    return _says(layer.name, _WINDOW)


def is_obstacle_layer(layer: Layer) -> bool:
    return _says(layer.name, _OBSTACLE)


def is_walkable_layer(layer: Layer) -> bool:
    return _says(layer.name, _WALKABLE)


def suggest_wall_layers(layers: Sequence[Layer]) -> list[Layer]:
    """The best evidence decides: the format's word, wall names, heavy lines, room names."""
    shown = [layer for layer in layers if not layer.hidden and layer.is_wall is not False]
    built = [x for x in shown if not (_says(x.name, _NOT_A_WALL) or is_door_layer(x))]
    named = [x for x in built if _says(x.name, _WALL) or _WALL_CODE.search(x.name)]
    known = [layer for layer in shown if layer.is_wall]

    rooms = [layer for layer in built if _says(layer.name, _ROOM)]
    walls = known or named or [layer for layer in shown if layer.looks_like_wall] or rooms
    if not walls:
        left = [layer for layer in built if not _says(layer.name, _NOT_BUILT)] or shown
        return [layer for layer in left if len(left) == 1 or not is_paving(layer)] or left
    glass = _MATERIAL_WORDS["glass"]
    extra = [x for x in built if _says(x.name, _PILLAR) or _says(x.name, glass)]
    return [layer for layer in layers if layer in walls or layer in extra]


def suggest_material(layer: Layer, materials: Collection[str], usual: str) -> str:
    spelt_out = [name for name in materials if _plain(layer.name).endswith(_plain(name))]
    hinted = [name for name, words in _MATERIAL_WORDS.items() if _says(layer.name, words)]
    hinted += ["glass"] * is_window_layer(layer) + ["wood"] * is_door_layer(layer)
    hinted += ["concrete"] * _says(layer.name, _PILLAR)
    return next((name for name in [*spelt_out, *hinted] if name in materials), usual)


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
