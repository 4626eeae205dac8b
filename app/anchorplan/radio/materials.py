"""What a surface reflects and lets through, by the angle of incidence."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anchorplan.geometry.heights import CEILING, FLOOR
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Material
from anchorplan.radio.pulse import LIGHT_M_PER_NS, from_db
from anchorplan.recent import by_identity, by_value

COSINES = np.linspace(0, 1, 257)
_BAND = (np.arange(32) + 0.5) / 32 - 0.5
_WHOLE_OBSTACLE_DB = 6.0
_VACUUM_S_PER_M_GHZ = 2 * math.pi * 8.8541878128e-3


class Band(NamedTuple):
    carrier_ghz: float
    width_ghz: float


def slab(
    material: Material, thickness_m: float, band: Band, cosine: np.ndarray, level: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The reflected and the transmitted share of the power, averaged over the band.

    Antennas are taken as upright, so a wall sees a TE wave and a `level` surface a TM wave.
    """
    frequency_ghz = np.maximum(band.carrier_ghz + band.width_ghz * _BAND, 1e-3)
    conductivity = material.conductivity_s_per_m * frequency_ghz**material.conductivity_exponent
    permittivity = (material.permittivity or 1) - 1j * conductivity / (
        _VACUUM_S_PER_M_GHZ * frequency_ghz
    )
    outside = np.maximum(cosine, 1e-6)[..., None]
    inside = np.sqrt(permittivity - 1 + outside**2)
    facing = permittivity * outside if level else outside
    boundary = (facing - inside) / (facing + inside)
    one_way = np.exp(-2j * math.pi * frequency_ghz * thickness_m / LIGHT_M_PER_NS * inside)
    echoes = 1 - (boundary * one_way) ** 2
    reflected = boundary * (1 - one_way**2) / echoes
    transmitted = (1 - boundary**2) * one_way / echoes
    return (abs(reflected) ** 2).mean(axis=-1), (abs(transmitted) ** 2).mean(axis=-1)


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Tables over `COSINES`, one row for each kind of surface; `kind` gives each face's row.

    One face of a two-face wall takes half of what that wall does. `obstacles` is how many a
    crossing counts as in the error to expect: a rack one, a wall in proportion to its loss.
    The last two rows are the floor's and the ceiling's.
    """

    kind: np.ndarray
    reflected: np.ndarray
    transmitted: np.ndarray
    variance_m2: np.ndarray
    opaque: np.ndarray
    delay_m: np.ndarray
    obstacles: np.ndarray

    def row(self, face: int, name: str) -> int:
        return int(self.kind[face]) if face >= 0 else {FLOOR: -2, CEILING: -1}[name]


def surfaces_of(plan: Plan) -> Surfaces:
    levels = (
        (plan.heights.floor_material, plan.heights.ceiling_material)
        if plan.heights
        else (None, None)
    )
    band = Band(plan.radio.carrier_ghz, 1 / plan.radio.pulse_ns)
    scale = plan.site.fitted.obstacle_scale if plan.site and plan.site.fitted else 1.0
    return _surfaces(
        scene_of(plan), dict(plan.materials), levels, band, plan.scenario.through_walls, scale
    )


@by_identity
def _surfaces(
    scene: Scene,
    materials: dict[str, Material],
    levels: tuple[str | None, str | None],
    band: Band,
    through_walls: bool,
    obstacle_scale: float,
) -> Surfaces:
    walls = [scene.walls[wall] for wall in scene.faces["wall"]]
    thickness_matters = through_walls or any(
        materials[wall.material].permittivity for wall in walls
    )
    between_m = scene.thickness_m.tolist() if thickness_matters and walls else [0.0] * len(walls)
    rows: dict[tuple[Material, float, float], int] = {}
    kind = []
    for wall, two_face_m in zip(walls, between_m, strict=True):
        material = materials[wall.material]
        thickness_m = two_face_m or wall.thickness_m or material.thickness_m
        if material.hollow:
            thickness_m = min(thickness_m, material.thickness_m)
        share = 0.5 if two_face_m and not material.racking else 1.0
        kind.append(rows.setdefault((material, thickness_m, share), len(rows)))
    tables = [tables_of(*row, band, False) for row in rows]
    for name in levels:
        material = Material(300.0) if name is None else materials[name]
        tables.append(tables_of(material, material.thickness_m, 1.0, band, True))
    *columns, obstacles = map(np.array, zip(*tables, strict=True))
    columns.append(obstacles * obstacle_scale)
    return Surfaces(np.array(kind, np.int64), *columns)


@by_value(2048)
def tables_of(
    material: Material, thickness_m: float, share: float, band: Band, level: bool
) -> tuple[np.ndarray, np.ndarray, float, bool, float, np.ndarray]:
    reflected = transmitted = np.zeros_like(COSINES)
    if material.permittivity:
        reflected, transmitted = slab(material, thickness_m, band, COSINES, level)
    if material.reflection_loss_db is not None:
        reflected = np.full_like(COSINES, from_db(-material.reflection_loss_db))
    if material.transmission_loss_db is not None:
        transmitted = np.full_like(COSINES, from_db(-material.transmission_loss_db))
    delay_m = (math.sqrt(material.permittivity or 1) - 1) * thickness_m
    loss_db = -10 * np.log10(np.maximum(transmitted, 1e-30))
    obstacles = np.clip(loss_db / _WHOLE_OBSTACLE_DB, float(material.racking), 1) * share
    opaque = material.permittivity is None and material.transmission_loss_db is None
    return reflected, transmitted**share, delay_m**2 * share, opaque, delay_m * share, obstacles
