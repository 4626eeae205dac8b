"""Radio, channel and scenario settings. The defaults are the paper's synthetic room."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from anchorplan.plan.values import (
    MAX_ORDER,
    Count,
    Decibels,
    Fraction,
    Height,
    LossDb,
    NonNegative,
    Number,
    Positive,
    Thickness,
    Value,
)

Mode = Literal["sync", "nsync", "nsync-async", "coop"]
Measurement = Literal["anchors", "monostatic", "cooperative"]
Clutter = Literal["none", "furnished", "heavy"]
TimeConstant = Annotated[Number, Field(ge=0.01, le=10_000)]
Sigma = Annotated[Number, Field(ge=0.001, le=10)]
Shift = Annotated[Number, Field(ge=0, le=100)]

MODE_LABELS: dict[Mode, str] = {
    "sync": "Two-way ranging (Multipath-Sync)",
    "nsync": "TDoA, anchors share a clock (Multipath-NSync)",
    "nsync-async": "Free-running anchors (Multipath-NSync)",
    "coop": "Tags range to each other (Multipath-Coop)",
}


@dataclass(frozen=True)
class Material(Value):
    """A fixed loss a bounce or, if `permittivity` is set, a slab with loss by angle.

    A fixed loss that is set wins over the slab's. With neither `transmission_loss_db` nor
    `permittivity`, nothing passes through. Conductivity is `conductivity_s_per_m` times the
    frequency in GHz to the power `conductivity_exponent`. A closed outline of `racking` is one
    rack: its inside is no floor, and a path through it pays once. A `hollow` wall holds no more
    than `thickness_m` of the material, however thick it is.
    """

    reflection_loss_db: LossDb | None = None
    transmission_loss_db: LossDb | None = None
    permittivity: Annotated[Number, Field(ge=1, le=1000)] | None = None
    conductivity_s_per_m: Annotated[Number, Field(ge=0, le=1e9)] = 0.0
    conductivity_exponent: Annotated[Number, Field(ge=-5, le=5)] = 0.0
    thickness_m: Thickness = 0.1
    source: str = ""
    racking: bool = False
    hollow: bool = False


@dataclass(frozen=True)
class Radio(Value):
    carrier_ghz: Annotated[Number, Field(ge=0.1, le=300)] = 7.0
    pulse_ns: Annotated[Positive, Field(ge=0.05, le=100)] = 1.0
    roll_off: Fraction = 0.6
    snr_at_1m_db: Decibels = 29.5
    receiver: Literal["multipath", "first-path"] = "multipath"
    max_anchors: Annotated[int, Field(ge=1)] | None = None
    ranging_floor_m: Annotated[Number, Field(ge=0, le=100)] = 0.0
    detection_threshold_db: Decibels | None = None
    preset: str = ""


@dataclass(frozen=True)
class Diffuse(Value):
    """The power delay profile of diffuse multipath.

    `samples` are (excess delay in ns, power per ns) pairs, joined by straight lines and zero
    outside; they replace the four parameters. Beyond 1 m the power falls as distance to the
    power of minus `distance_exponent`.
    """

    power: Annotated[Number, Field(ge=0, le=1)] = 1.16e-6
    decay_ns: TimeConstant = 20.0
    rise_ns: TimeConstant = 5.0
    chi: Fraction = 0.98
    samples: tuple[tuple[NonNegative, NonNegative], ...] = ()
    distance_exponent: Annotated[Number, Field(ge=0, le=10)] = 0.0
    preset: str = ""


@dataclass(frozen=True)
class Scenario(Value):
    """The σs say how far a wall, along its normal, and an anchor stand from the drawing."""

    mode: Mode = "sync"
    max_order: Annotated[int, Field(ge=0, le=MAX_ORDER)] = 2
    path_overlap: bool = False
    phase: Literal["carrier", "averaged"] = "carrier"
    line_of_sight: bool = True
    measurements: tuple[Measurement, ...] = ("anchors", "monostatic", "cooperative")
    repeated: bool = True
    clock_offsets: bool = False
    through_walls: bool = False
    min_mirror_length_m: NonNegative = 0.0
    wall_sigma_m: Shift = 0.0
    anchor_sigma_m: Shift = 0.0


@dataclass(frozen=True)
class Heights(Value):
    """The third dimension. A plan without it is flat, and every `height_m` in it is ignored.

    `anchor_m` and `tag_m` serve anchors and agents that give no height of their own. The floor
    and the ceiling reflect if they name a material.
    """

    tag_m: Height = 1.0
    anchor_m: Height = 2.5
    ceiling_m: Height = 3.0
    floor_material: str | None = None
    ceiling_material: str | None = None
    tag_height_known: bool = True


@dataclass(frozen=True)
class FittedErrors(Value):
    """Measured on site. The σs replace the installation's.

    The scales are of every clutter's density, and of what each rack or wall counts as.
    """

    link_m: Sigma
    common_m: Sigma
    noise_m: Sigma
    clutter_scale: Annotated[Number, Field(ge=0, le=100)] = 1.0
    obstacle_scale: Annotated[Number, Field(ge=0.01, le=10)] = 1.0


@dataclass(frozen=True)
class Site(Value):
    """What the error to expect depends on, beyond the drawing.

    `range_m` is the range in free space; without it the link budget at the data rate sets it.
    `sync_sigma_m` is each anchor's synchronisation error with TDoA, as a length.
    """

    installation: Literal["calibrated", "rough"] = "calibrated"
    clutter: Clutter = "furnished"
    engine: Literal["robust", "least-squares"] = "robust"
    data_rate_kbps: Literal[110, 850, 6800] = 6800
    range_m: Annotated[Number, Field(ge=1, le=10_000)] | None = None
    sync_sigma_m: Annotated[Number, Field(ge=0, le=1)] = 0.0
    fitted: FittedErrors | None = None


@dataclass(frozen=True)
class Grid(Value):
    """Without `step_m`, the step suits the plan's size."""

    step_m: Annotated[Positive, Field(le=1000)] | None = None


@dataclass(frozen=True)
class Requirement(Value):
    """The share `coverage` of the fixes within `peb_m`.

    Where no error is expected (see `Plan.active_site`), the PEB under it on that share of the area.
    """

    peb_m: Positive = 0.3
    coverage: Fraction = 0.95
    min_anchors_in_sight: Count = 0
    survive_anchor_loss: bool = False
