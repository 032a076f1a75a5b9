"""The cluster's figures in Prometheus's text format. They come from Redis, so every replica has the same."""

from collections.abc import Iterator, Mapping

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.utils import floatToGoString

from ...core.jobs.record import JobState, Overview, Stage

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def render_metrics(overview: Overview) -> bytes:
    return generate_latest(_Collector(overview))


class _Collector:
    def __init__(self, overview: Overview) -> None:
        self._overview = overview

    def collect(self) -> Iterator[Metric]:
        overview, workers = self._overview, self._overview.workers
        lengths = {stage: queue.length for stage, queue in overview.queues.items()}
        ages = {stage: queue.age for stage, queue in overview.queues.items()}
        slots = {stage: sum(it.concurrency for it in workers if stage in it.stages) for stage in Stage}
        yield _gauge("splitroute_queue_length", "Tasks that wait.", "stage", lengths)
        yield _gauge("splitroute_queue_age_seconds", "How long the next task has waited.", "stage", ages)
        yield _gauge("splitroute_jobs", "Jobs in the store.", "state", overview.jobs)
        yield GaugeMetricFamily("splitroute_workers", "Live workers.", len(workers))
        yield _gauge("splitroute_worker_processes", "Live processes that take the stage.", "stage", slots)
        yield CounterMetricFamily(
            "splitroute_recoveries", "Times that lost work was sent again.", overview.recoveries
        )
        yield self._durations()

    def _durations(self) -> Metric:
        histogram = HistogramMetricFamily(
            "splitroute_stage_duration_seconds", "Solving time of one stage of a job.", labels=["stage"]
        )
        for stage, durations in self._overview.durations.items():
            buckets = [*durations.buckets, (float("inf"), durations.count)]
            named = [(floatToGoString(bound), count) for bound, count in buckets]  # type: ignore[no-untyped-call]
            histogram.add_metric([stage.value], named, durations.seconds)
        return histogram


def _gauge(
    name: str, meaning: str, label: str, values: Mapping[Stage, float] | Mapping[JobState, float]
) -> Metric:
    gauge = GaugeMetricFamily(name, meaning, labels=[label])
    for member, value in values.items():
        gauge.add_metric([member.value], value)
    return gauge
