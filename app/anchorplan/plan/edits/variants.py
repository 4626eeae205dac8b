"""The same plan under another assumption, to set beside it."""

from dataclasses import replace

from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Measurement, Scenario


def with_direct_paths_only(plan: Plan) -> Plan:
    return replace(plan, radio=replace(plan.radio, receiver="first-path"))


def with_reflections(plan: Plan) -> Plan:
    """With a multipath receiver, at the plan's own order or else the paper's."""
    return replace(
        plan,
        radio=replace(plan.radio, receiver="multipath"),
        scenario=replace(plan.scenario, max_order=plan.scenario.max_order or Scenario.max_order),
    )


def with_overlap(plan: Plan, overlap: bool) -> Plan:
    return replace(plan, scenario=replace(plan.scenario, path_overlap=overlap))


def with_exact_drawing(plan: Plan) -> Plan:
    return replace(plan, scenario=replace(plan.scenario, wall_sigma_m=0.0, anchor_sigma_m=0.0))


def with_measurements(plan: Plan, measurements: tuple[Measurement, ...]) -> Plan:
    return replace(plan, scenario=replace(plan.scenario, measurements=measurements))


def with_measured_sinr(plan: Plan, enabled: bool) -> Plan:
    return replace(plan, sinr_table=plan.sinr_table and replace(plan.sinr_table, enabled=enabled))
