"""A revision as its pages, workbook and tables show it."""

from ...core.formats.views.read_back import in_sentences
from ...core.model.findings import TEXT, Audience, warning
from ..report.night import DepotResult, NightReport
from ..report.workbook import Remark
from .revision import Outcome, Revision, totals_of
from .sentences import worded


def report_of(revision: Revision) -> NightReport:
    outcomes, night, handout = revision.outcomes(), revision.night, revision.handout
    names = {depot.key: depot.name for depot in night.depots}
    compared_with = f"revision {handout.revision}" if handout else ""
    if handout and handout.dispatched:
        compared_with += ", which was handed out"
    return NightReport(
        depots=[*map(result_of, outcomes)],
        remarks=remarks_on(revision, outcomes, "page"),
        totals=totals_of(outcomes),
        verdict=revision.verdict_on(outcomes),
        read_back=in_sentences(night.read_back),
        name=night.name,
        date=night.date,
        revision=revision.number if night.files else None,
        changes=revision.changes_in(outcomes),
        compared_with=compared_with,
        cancelled=[(names[order.depot], order.id) for order in night.cancelled if order in night.all_orders],
    )


def result_of(outcome: Outcome) -> DepotResult:
    depot, job, state, orders, shown = outcome
    return DepotResult(depot.name, depot.stem, state, job.id if job else None, orders, shown, depot.key)


def remarks_on(revision: Revision, outcomes: list[Outcome], audience: Audience) -> list[Remark]:
    """Give the revision's findings and its plans' warnings, in words."""
    names = {depot.key: depot.name for depot in revision.night.depots}
    left_out = {id(finding) for finding in revision.rows_left_out()}
    of_plans = [
        warning(TEXT, text=text).at(depot=outcome.depot.key)
        for outcome in outcomes
        if outcome.shown
        for text in outcome.shown.plan.warnings
    ]
    topics = {"input": revision.input_findings(), "plan": of_plans, "job": revision.job_findings()}
    return [
        Remark(
            names.get(finding.where.depot, finding.where.depot),
            "warning" if finding.severity == "question" else finding.severity,
            worded(finding, audience),
            "left_out" if id(finding) in left_out else topic,  # type: ignore[arg-type]
            finding.code,
        )
        for topic, findings in topics.items()
        for finding in findings
    ]
