"""What an installation needs beyond its geometry: time, air, cables and money.

The defaults are the "generic" entry of `resources/presets/systems.json`, which gives their sources.
"""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import Field

from anchorplan.plan.values import Fraction, Height, Number, Value

Method = Literal["blink", "ss-twr", "ds-twr"]
Amount = Annotated[Number, Field(ge=0, le=1e9)]
Size = Annotated[Number, Field(ge=1e-6, le=1e9)]
FrameBytes = Annotated[int, Field(ge=1, le=1023)]


@dataclass(frozen=True)
class Sync(Value):
    """How TDoA anchors share a clock. `range_m` limits a link further than the radio does."""

    wired: bool = False
    range_m: Size | None = None
    needs_sight: bool = False
    max_hops: Annotated[int, Field(ge=1, le=1000)] = 3


@dataclass(frozen=True)
class Tags(Value):
    """Tags are spread evenly over the floor, unless they may all be `gathered` in one place.

    Without `method`, they blink with TDoA and range double-sided otherwise. Two-way ranging is
    always `scheduled`. `fixes_per_s` is a vendor's capacity, and replaces the computed slot.
    """

    count: Annotated[int, Field(ge=0, le=10_000_000)] = 0
    rate_hz: Size = 1.0
    gathered: bool = False
    method: Method | None = None
    scheduled: bool = False
    max_loss: Annotated[Number, Field(ge=0.0001, le=0.99)] = 0.05
    anchors_per_fix: Annotated[int, Field(ge=1, le=30)] = 4
    shared_poll: bool = True
    preamble: Annotated[int, Field(ge=16, le=4096)] = 128
    prf_mhz: Literal[16, 64] = 64
    blink_bytes: FrameBytes = 12
    gap_us: Amount = 80.0
    guard_us: Amount = 250.0
    fixes_per_s: Size | None = None


@dataclass(frozen=True)
class Battery(Value):
    """A tag's. `fix_uc` is a measured charge a fix, and replaces the sum over the currents."""

    capacity_mah: Size = 220.0
    usable: Fraction = 0.8
    sleep_ua: Size = 13.0
    wake_uc: Amount = 6.0
    send_ma: Amount = 56.0
    listen_ma: Amount = 119.0
    idle_ma: Amount = 19.0
    fix_uc: Size | None = None


@dataclass(frozen=True)
class Cabling(Value):
    """Cables run at `height_m`, or else under the ceiling. `spare` is a share of their length."""

    poe_class: Literal[0, 1, 2, 3, 4, 6] = 2
    max_run_m: Size = 90.0
    height_m: Height | None = None
    spare: Fraction = 0.1
    slack_m: Amount = 3.0


@dataclass(frozen=True)
class Prices(Value):
    """Each for one piece or one metre; None where the user has given none."""

    currency: str = ""
    anchor: Amount | None = None
    wall_mount: Amount | None = None
    ceiling_mount: Amount | None = None
    column_mount: Amount | None = None
    pole_mount: Amount | None = None
    switch: Amount | None = None
    cable_per_m: Amount | None = None
    tray_per_m: Amount | None = None
    tag: Amount | None = None


@dataclass(frozen=True)
class Network(Value):
    sync: Sync = field(default_factory=Sync)
    tags: Tags = field(default_factory=Tags)
    battery: Battery = field(default_factory=Battery)
    cabling: Cabling = field(default_factory=Cabling)
    prices: Prices = field(default_factory=Prices)
    preset: str = ""
