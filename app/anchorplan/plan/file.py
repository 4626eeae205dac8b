"""The `*.plan.json` file."""

import json
from pathlib import Path
from typing import Any

from anchorplan.errors import InputError
from anchorplan.plan.building.floors import on_ground_floor, with_other_floors
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import PREFIXES
from anchorplan.plan.names import fresh_names, unique_name
from anchorplan.plan.validation import plan_adapter, validate
from anchorplan.plan.values import MAX_PLAN_MB
from anchorplan.storage import PathLike, atomic_path, decode_unicode, read_bytes

FORMAT_VERSION = 1

# Written even at their defaults, so that the file states what its map rests on.
_ALWAYS_WRITTEN = {
    "radio": ("carrier_ghz", "pulse_ns", "roll_off", "snr_at_1m_db"),
    "diffuse": ("power", "decay_ns", "rise_ns", "chi"),
    "scenario": ("mode", "max_order", "path_overlap"),
    "site": ("installation", "clutter", "engine"),
}


def load(path: PathLike) -> Plan:
    """Read a plan file. Any fault in it raises `InputError`."""
    content = read_bytes(path, MAX_PLAN_MB)
    try:
        text = decode_unicode(content)
        if text is None:
            raise InputError("This is not a plan file, or its text is not saved as UTF-8.")
        return from_text(text)
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None


def save(plan: Plan, path: PathLike, *, keep_previous: bool = True) -> None:
    """If writing fails, the old file stays whole and `InputError` says why."""
    text = to_text(validate(plan))
    with atomic_path(path, keep_previous) as scratch:
        # A name taken from a file's name may hold stray bytes; they become JSON escapes.
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def from_text(text: str) -> Plan:
    content = _parse(text)
    if not isinstance(content, dict) or content.pop("format", None) != "anchorplan":
        raise InputError('This is not a plan file: it lacks "format": "anchorplan".')
    version = content.pop("version", None)
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1:
        raise InputError('"version" must be a whole number from 1.')
    if version > FORMAT_VERSION:
        raise InputError(
            f"The plan has format version {version}, newer than this Anchorplan reads "
            f"(version {FORMAT_VERSION}). Update Anchorplan to open it."
        )
    floors = [content, *_objects_in(content, "other_floors")]
    for key, prefix in PREFIXES.items():
        lists = [_objects_in(floor, key) for floor in floors]
        rivals = lists if key in ("anchors", "agents", "switches") else []
        in_building = {str(item.get("name")) for items in rivals for item in items}
        for items in lists:
            _name_uniquely(items, prefix, in_building if rivals else set())
    plan = validate(content)
    return on_ground_floor(with_other_floors(plan, plan.other_floors))


def to_text(plan: Plan) -> str:
    plan = on_ground_floor(plan)
    content = {"format": "anchorplan", "version": FORMAT_VERSION, "materials": {}}
    content |= {"walls": [], "anchors": [], "agents": []}
    content |= plan_adapter().dump_python(plan, mode="json", exclude_defaults=True)
    for section, keys in _ALWAYS_WRITTEN.items():
        if settings := getattr(plan, section):
            stated = {key: getattr(settings, key) for key in keys}
            content[section] = stated | content.pop(section, {})  # type: ignore[operator]
    lines = (f" {_compact(key)}: {_item_a_line(value)}" for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _objects_in(content: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = content.get(key)
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeated_keys)
    except json.JSONDecodeError as error:
        if not text.lstrip().startswith("{"):
            raise InputError("This is not a plan file: it is not JSON.") from None
        cut_off = error.pos >= len(text.rstrip()) or not text.rstrip().endswith("}")
        cause = "is cut off" if cut_off else f"is not valid JSON ({error.msg})"
        raise InputError(f"The file {cause} at line {error.lineno}.") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("The file is nested too deeply or holds an overlong number.") from None


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if content.setdefault(key, value) is not value:
            raise InputError(f'The key "{key}" is given twice.')
    return content


def _name_uniquely(items: list[dict[str, Any]], prefix: str, taken: set[str]) -> None:
    """Name the items that have no name, and number those that repeat one."""
    taken |= {str(item.get("name")) for item in items}
    fresh = fresh_names(prefix, taken)
    seen: set[str] = set()
    for item in items:
        if item.get("name") in (None, ""):
            item["name"] = next(fresh)
        elif str(item["name"]) in seen:
            many_copies = f"{item['name']} (9)" in taken
            item["name"] = next(fresh) if many_copies else unique_name(str(item["name"]), taken)
        seen.add(str(item["name"]))
        taken.add(str(item["name"]))


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _item_a_line(value: Any) -> str:
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"  {_compact(item)}" for item in value) + "\n ]"
    return _compact(value)
