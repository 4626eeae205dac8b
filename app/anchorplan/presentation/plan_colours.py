"""The colours of the things on a plan, the same in the window and on paper."""

from anchorplan.plan.items import Wall

ANCHOR_COLOUR, AGENT_COLOUR, ROUTE_COLOUR = "#e5383b", "#1d7fe0", "#c026d3"
SWITCH_COLOUR, CABLE_COLOUR, TRAY_COLOUR, FAULT_COLOUR = "#0f766e", "#7c2d12", "#d4a017", "#e11d48"
_DOMAIN_COLOURS = ("#2563eb", "#9333ea", "#0891b2", "#65a30d", "#c026d3")
WALL_COLOURS = {"obstacle": "#6b7280", "window": "#38bdf8", "door": "#f08c2e"}
ZONE_COLOURS = {
    "area": "#2f6fde",
    "floor": "#0d9488",
    "mount": "#9333ea",
    "keep-out": "#dc2626",
    "aisle": "#b45309",
    "void": "#0e7490",
}
WRONG_FLOOR_COLOUR = "#d6007a"


def domain_colour(domain: int) -> str:
    """Time domains count from 1."""
    return _DOMAIN_COLOURS[(domain - 1) % len(_DOMAIN_COLOURS)]


def wall_style(wall: Wall) -> str:
    """The wall's kind, or "obstacle" for a low one."""
    return "obstacle" if wall.kind == "wall" and wall.height_m is not None else wall.kind
