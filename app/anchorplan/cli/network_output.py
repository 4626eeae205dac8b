"""The network's verdict as `network` prints it."""

from dataclasses import asdict
from typing import Any

from anchorplan.cli.terminal import aligned
from anchorplan.network.air_time import traffic_rows
from anchorplan.network.findings import Judged, duplicate_ids
from anchorplan.network.verdict import NetworkVerdict, result_word


def network_text(verdict: NetworkVerdict) -> str:
    lines = [verdict.headline]
    for name, part in verdict.parts.items():
        lines += ["", f"{name}: {result_word(part).lower()}. {part.summary}"]
        lines += [f"  {finding.line}" for finding in part.findings]
        if part is verdict.air_time and (traffic := verdict.air_time.traffic):
            lines += [f"  {row}" for row in aligned(traffic_rows(verdict.plan, traffic))]
    return "\n".join(
        [*lines, *(f"\nWarning: {f.text}" for f in duplicate_ids(verdict.plan.building_anchors))]
    )


def network_json(verdict: NetworkVerdict) -> dict[str, Any]:
    sync, air, cables = verdict.synchronisation, verdict.air_time, verdict.cables
    clocks = [
        vars(clock) | {"anchor": clock.anchor.name, "source": clock.source and clock.source.name}
        for clock in sync.clocks
    ]
    runs = [
        vars(run)
        | {"anchor": run.anchor.name, "switch": run.switch.name, "route": run.route.tolist()}
        for run in cables.runs
    ]
    loads = [vars(load) | {"switch": load.switch.name} for load in cables.loads]
    return {
        "passed": verdict.passed,
        "synchronisation": _part(sync)
        | {"unsynchronised": [anchor.name for anchor in sync.unsynchronised], "anchors": clocks},
        "air_time": _part(air) | (asdict(air.traffic) if air.traffic else {}),
        "cables": _part(cables) | {"runs": runs, "switches": loads},
        "duplicate_ids": [
            finding.anchors for finding in duplicate_ids(verdict.plan.building_anchors)
        ],
    }


def _part(part: Judged) -> dict[str, Any]:
    findings = list(map(asdict, part.findings))
    return {"passed": part.passed, "summary": part.summary, "findings": findings}
