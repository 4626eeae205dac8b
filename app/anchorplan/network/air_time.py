"""How full the channel is with the plan's tags, and how long their batteries last."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from anchorplan.geometry.floor import floor_of
from anchorplan.network.findings import Finding, Judged
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import counted
from anchorplan.plan.network import Battery, Method, Tags
from anchorplan.plan.presets import data_rate_kbps
from anchorplan.radio.link_budget import range_m
from anchorplan.radio.other_floors import reached_area, serving_anchors
from anchorplan.radio.pulse import from_db
from anchorplan.radio.section import stack_from
from anchorplan.radio.sync_links import with_radio_range

METHOD_LABELS: dict[Method, str] = {
    "blink": "TDoA blinks",
    "ss-twr": "Single-sided two-way ranging",
    "ds-twr": "Double-sided two-way ranging",
}
# Where vendors stop filling an unscheduled channel.
USUAL_LOAD = 0.18

_ONE_WAY = ("nsync", "nsync-async")
# IEEE 802.15.4 HRP, with the DW1000 datasheet's durations. By PRF in MHz: a preamble symbol.
_SYMBOL_NS = {16: 993.59, 64: 1017.63}
# By data rate in kb/s: the symbols of the SFD, a header bit and a data bit in ns.
_RATES = {110: (64, 8205.13, 8205.13), 850: (8, 1025.64, 1025.64), 6800: (8, 1025.64, 128.21)}
# Poll and reply, as in Decawave's example code and APS016.
_POLL_REPLY_BYTES = {"ss-twr": (12, 20), "ds-twr": (13, 19)}


class Exchange(NamedTuple):
    """The frames of one fix, in µs: those that the tag sends, and those that it listens to."""

    sent_us: list[float]
    heard_us: list[float]

    @property
    def gaps(self) -> int:
        return len(self.sent_us) + len(self.heard_us) - 1

    @property
    def air_us(self) -> float:
        return sum(self.sent_us) + sum(self.heard_us)


@dataclass(frozen=True)
class Traffic:
    """At the busiest anchor, which hears `tags_heard`. `most_tags` are of the whole floor.

    `load` is the share of the time that frames take, or of the slots where there is a schedule.
    """

    method: Method
    scheduled: bool
    air_us: float
    slot_us: float | None
    tags_heard: float
    load: float
    loss: float
    most_tags: int
    most_tags_at_usual_load: int | None
    battery_h: float


@dataclass(frozen=True, kw_only=True)
class AirTime(Judged):
    traffic: Traffic | None = None


def frame_us(rate_kbps: int, prf_mhz: int, preamble: int, size_bytes: int) -> float:
    """The header has 19 bits and 2 of tail; each 330 data bits get 48 of Reed-Solomon parity."""
    sfd, header_ns, data_ns = _RATES[rate_kbps]
    bits = 8 * size_bytes + 48 * math.ceil(8 * size_bytes / 330)
    return ((preamble + sfd) * _SYMBOL_NS[prf_mhz] + 21 * header_ns + bits * data_ns) / 1000


def exchange_of(tags: Tags, method: Method, rate_kbps: int) -> Exchange:
    def frames(*sizes: int) -> list[float]:
        return [frame_us(rate_kbps, tags.prf_mhz, tags.preamble, size) for size in sizes]

    if method == "blink":
        return Exchange(frames(tags.blink_bytes), [])
    (poll, reply), anchors = _POLL_REPLY_BYTES[method], tags.anchors_per_fix
    polls = 1 if tags.shared_poll else anchors
    # A final frame holds a time stamp of 5 bytes for each reply: 39 bytes for three.
    final = [24 + 5 * anchors // polls] * (method == "ds-twr")
    return Exchange(frames(poll, *final) * polls, frames(reply) * anchors)


def battery_hours(battery: Battery, tags: Tags, exchange: Exchange) -> float:
    awake_nc = (
        battery.send_ma * sum(exchange.sent_us)
        + battery.listen_ma * sum(exchange.heard_us)
        + battery.idle_ma * exchange.gaps * tags.gap_us
    )
    fix_uc = battery.fix_uc or battery.wake_uc + awake_nc / 1000
    return 1000 * battery.usable * battery.capacity_mah / (battery.sleep_ua + tags.rate_hz * fix_uc)


def method_of(plan: Plan) -> Method:
    return plan.network.tags.method or ("blink" if plan.scenario.mode in _ONE_WAY else "ds-twr")


def traffic_of(plan: Plan) -> Traffic:
    tags, share, method = plan.network.tags, _busiest_share(plan), method_of(plan)
    exchange = exchange_of(tags, method, data_rate_kbps(with_radio_range(plan)))
    scheduled = tags.scheduled or method != "blink" or bool(tags.fixes_per_s)
    slot_us = exchange.air_us + exchange.gaps * tags.gap_us + tags.guard_us
    slot_us = 1e6 / tags.fixes_per_s if tags.fixes_per_s else slot_us
    load_a_tag = share * tags.rate_hz * (slot_us if scheduled else exchange.air_us) / 1e6
    load = tags.count * load_a_tag

    def most_at(load: float) -> int:
        return math.floor(load / load_a_tag + 1e-9)

    return Traffic(
        method,
        scheduled,
        exchange.air_us,
        slot_us if scheduled else None,
        tags.count * share,
        load,
        # Unscheduled, a frame is lost to any other that starts within its length before or after.
        1 - 1 / max(load, 1) if scheduled else -math.expm1(-2 * load),
        most_at(1 if scheduled else -math.log1p(-tags.max_loss) / 2),
        None if scheduled else most_at(USUAL_LOAD),
        battery_hours(plan.network.battery, tags, exchange),
    )


def air_time_of(plan: Plan) -> AirTime:
    tags = plan.network.tags
    if not tags.count:
        return AirTime(summary="No tags have been entered.", judged=False)
    traffic = traffic_of(plan)
    summary = (
        f"{counted(tags.count, 'tag')} at {tags.rate_hz:g} Hz fill {percent(traffic.load)} of the "
        f"{'slots' if traffic.scheduled else 'channel'} and lose {percent(traffic.loss)} of their "
        f"fixes. A battery lasts about {life_text(traffic.battery_h)}."
    )
    findings = []
    if tags.count > traffic.most_tags:
        limit = "the schedule" if traffic.scheduled else f"at {percent(tags.max_loss)} loss"
        text = f"Too many tags: {traffic.most_tags:,} fit {limit}. Lower their rate or number."
        findings.append(Finding(text, fails=True))
    if traffic.method == "blink" and plan.scenario.mode not in _ONE_WAY:
        findings.append(Finding("The tags only blink, but the plan's method is not TDoA.", True))
    if traffic.method != "blink" and plan.scenario.mode == "nsync":
        findings.append(Finding("The tags range two-way, but the plan's method is TDoA."))
    if traffic.tags_heard < 0.999 * tags.count:
        text = (
            f"The tags are taken as spread evenly, {traffic.tags_heard:,.0f} of them in range of "
            "one anchor. Where more gather, more fixes are lost."
        )
        findings.append(Finding(text))
    return AirTime(summary=summary, findings=tuple(findings), traffic=traffic)


def traffic_rows(plan: Plan, traffic: Traffic) -> list[tuple[str, str]]:
    rows = [
        ("Method", f"{METHOD_LABELS[traffic.method]}, {'un' * (not traffic.scheduled)}scheduled"),
        ("Air time a fix", f"{traffic.air_us:,.1f} µs"),
    ]
    if traffic.slot_us:
        slot = f"{traffic.slot_us:,.0f} µs, {math.floor(1e6 / traffic.slot_us + 1e-9):,} a second"
        return [*rows, ("Slot", slot), ("Most tags", f"{traffic.most_tags:,}")]
    usual = (
        f"{traffic.most_tags_at_usual_load:,}, losing {-math.expm1(-2 * USUAL_LOAD) * 100:.0f} %"
    )
    return [
        *rows,
        (f"Most tags at {percent(plan.network.tags.max_loss)} loss", f"{traffic.most_tags:,}"),
        (f"At the vendors' {percent(USUAL_LOAD)} load", usual),
    ]


def percent(share: float) -> str:
    return f"{share * 100:,.0f} %" if share >= 1 else f"{round(share * 100, 4):.3g} %"


def life_text(hours: float) -> str:
    if hours < 240:
        return f"{hours:.3g} hours"
    return f"{hours / 24:.0f} days" if hours < 730 * 24 else f"{hours / 24 / 365.25:.1f} years"


def _busiest_share(plan: Plan) -> float:
    """Of the floors, within one anchor's range. Walls are left out, which errs on the safe side."""
    floors = [f for f in floors_of(with_radio_range(plan)) if f.storey.judged or not f.other_floors]
    whole_m2, heard_m2 = sum(floor_of(floor).area.area for floor in floors), Counter[str]()
    if plan.network.tags.gathered or not whole_m2:
        return 1.0
    for floor in floors:
        area, anchors = floor_of(floor).area, serving_anchors(floor)
        reached = np.array([_reached(floor, anchor) for anchor in anchors], object)
        # Cutting a detailed floor is slow, so only the shapes that hold most of its hull are cut.
        sizes_m2 = shapely.area(shapely.intersection(reached, area.convex_hull))
        likeliest = (-sizes_m2).argsort()[:40]
        sizes_m2 = sizes_m2 * (area.area / (area.convex_hull.area or 1)) * bool(plan.other_floors)
        sizes_m2[likeliest] = shapely.area(shapely.intersection(reached[likeliest], area))
        heard_m2.update(dict(zip((anchor.name for anchor in anchors), sizes_m2, strict=True)))
    return round(min(float(max(heard_m2.values(), default=0) / whole_m2), 1), 9) or 1.0


def _reached(plan: Plan, anchor: Node) -> shapely.Geometry:
    reach_m = range_m(plan) * from_db(anchor.gain_dbi / 2)
    disc = shapely.buffer(shapely.Point(anchor.position), reach_m)
    stack = stack_from(plan, anchor) if isinstance(anchor, OtherFloorAnchor) else None
    if stack is None:
        return disc
    elevation_m = plan.storey.elevation_m
    place, tag_m = (*anchor.position, elevation_m + plan.height_of(anchor)), plan.tag_height_m
    return reached_area(place, elevation_m + tag_m, reach_m, stack.slabs, disc.bounds) & disc
