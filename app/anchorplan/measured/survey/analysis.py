"""What a survey shows on a plan, and the plan with those results taken over."""

import functools
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.measured.survey.alignment import Response, response_of
from anchorplan.measured.survey.expected_paths import SAME_ANCHOR_M, anchor_of, as_recorded, link_to
from anchorplan.measured.survey.path_estimates import PathEstimate, estimate_paths
from anchorplan.measured.survey.profile_fit import ProfileFit, fit_profile, pulse_smear
from anchorplan.measured.survey.recordings import Record, Survey
from anchorplan.measured.survey.separation import Separation, separate
from anchorplan.plan.document import Plan
from anchorplan.plan.sinr_table import SinrRow, SinrTable
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.link import Link

_SMEAR_STEPS = 32


@dataclass(frozen=True, eq=False)
class Analysis:
    """`links` holds each record's expected paths."""

    plan: Plan
    survey: Survey
    links: tuple[Link, ...]
    paths: tuple[PathEstimate, ...]
    profile: ProfileFit | None
    notes: tuple[str, ...]

    def response(self, number: int) -> Response:
        if not 1 <= number <= len(self.links):
            raise InputError(
                f"There is no record {number}; {self.survey.name} has {len(self.links)}."
            )
        return response_of(self.survey.records[number - 1], self.links[number - 1])

    @functools.cached_property
    def sinr_rows(self) -> tuple[SinrRow, ...]:
        """A table can name only the plan's anchors and walls, not the floor or the ceiling."""
        anchors, walls = (
            {item.name for item in items} for items in (self.plan.anchors, self.plan.walls)
        )
        return tuple(
            SinrRow(
                path.anchor,
                path.walls,
                round(path.sinr_db, 2),
                self.plan.radio.pulse_ns,
                path.inr_db,
            )
            for path in self.paths
            if path.sinr_db is not None
            and path.status == "estimated"
            and path.anchor in anchors
            and walls.issuperset(path.walls)
        )

    def with_sinr_table(self, plan: Plan) -> Plan:
        if not self.sinr_rows:
            raise InputError(f"{self.survey.name} gives no SINR that a table could hold.")
        return replace(plan, sinr_table=SinrTable(self.sinr_rows, source=self.survey.name))

    def with_environment(self, plan: Plan) -> Plan:
        if self.profile is None:
            raise InputError(f"{self.survey.name} gives no diffuse profile.")
        radio = replace(plan.radio, snr_at_1m_db=self.profile.snr_at_1m_db)
        # The preset also names the usual material of new walls.
        diffuse = replace(self.profile.diffuse, preset=plan.diffuse.preset)
        return replace(plan, radio=radio, diffuse=diffuse)


def analyse(plan: Plan, survey: Survey, job: Job | None = None) -> Analysis:
    job, recorded = job or Job(), as_recorded(plan)
    link_at = functools.cache(functools.partial(link_to, recorded))
    anchors = [anchor_of(plan, survey.name, record) for record in survey.records]
    links, by_anchor = [], dict[str, list[Separation]]()
    for record, anchor in zip(survey.records, anchors, strict=True):
        job.report(0.9 * record.number / len(anchors), "Projecting the records")
        links.append(link := link_at(anchor, record.position))
        if _can_align(record, link):
            by_anchor.setdefault(anchor.name, []).append(separate(response_of(record, link), link))
    profile = fit_profile(plan, [each for group in by_anchor.values() for each in group])
    paths: list[PathEstimate] = []
    for separations in by_anchor.values():
        job.report(0.9, "Estimating")
        paths += _anchor_paths(plan, separations, profile)
    notes = [*survey.notes, *_record_notes(plan, survey, links), *_path_notes(paths)]
    notes += profile.notes if profile else ["Too little is recorded to fit the diffuse profile."]
    return Analysis(plan, survey, tuple(links), tuple(paths), profile, tuple(notes))


def _anchor_paths(
    plan: Plan, separations: list[Separation], profile: ProfileFit | None
) -> list[PathEstimate]:
    paths = list(estimate_paths(separations))
    if profile is None:
        return paths
    scale = np.median([each.link.diffuse_scale * each.link.channel.gain for each in separations])
    radio = replace(plan.radio, snr_at_1m_db=profile.snr_at_1m_db)
    channel = Channel(radio, profile.diffuse, float(scale))
    excess_ns = np.array([path.excess_ns for path in paths])
    offsets_ns, shares = pulse_smear(radio, radio.pulse_ns / _SMEAR_STEPS)
    projected = channel.inr(excess_ns[:, None] + offsets_ns) @ shares / radio.pulse_ns
    inrs = channel.inr(excess_ns).tolist()
    return list(map(PathEstimate.with_interference, paths, inrs, projected.tolist()))


def _can_align(record: Record, link: Link) -> bool:
    """Without a time base or a direct path, there is no telling which path came first."""
    return record.start_ns is not None or any(not each.path.bounces for each in link.arrivals)


def _record_notes(plan: Plan, survey: Survey, links: list[Link]) -> list[str]:
    records, radio = survey.records, plan.radio
    longest_step_ns = 1.01 * radio.pulse_ns / (1 + radio.roll_off)
    counts = {
        "have no common time base, and were aligned on their first path.": sum(
            record.start_ns is None for record in records
        ),
        "were left out: they have neither a time base nor a direct path on this plan.": sum(
            not _can_align(*pair) for pair in zip(records, links, strict=True)
        ),
        f"come from a place with no anchor of the plan within {SAME_ANCHOR_M:g} m; their SINRs "
        "cannot go into its table.": sum(link.source not in plan.anchors for link in links),
        f"are sampled too slowly for the plan's pulse of {radio.pulse_ns:g} ns. Set the radio "
        "that made them.": sum(record.step_ns > longest_step_ns for record in records),
        "have no Q part. The estimates need complex baseband samples.": sum(
            not record.samples.imag.any() for record in records
        ),
    }
    return [
        f"{count:,} of {len(records):,} records {what}" for what, count in counts.items() if count
    ]


def _path_notes(paths: list[PathEstimate]) -> list[str]:
    counts = Counter(path.status for path in paths)
    reasons = {
        "one-spot": "were recorded at one spot only, which cannot tell diffuse multipath from a "
        "reflection. Move the tag by a few centimetres between records.",
        "few-spots": "were recorded at too few spots near one another.",
        "overlap": "overlap others too much to be estimated. A shorter pulse would part more.",
    }
    notes = [
        f"{count} of {len(paths)} paths {reasons[status]}"
        for status, count in counts.items()
        if status in reasons
    ]
    lacking = [path.anchor for path in paths if not path.walls and path.status != "estimated"]
    if lacking and counts["estimated"]:
        notes.append(
            f"The direct path of {', '.join(lacking)} has no SINR. A map from the table does "
            "without it, unless the table is set to use the model for unlisted paths."
        )
    return notes
