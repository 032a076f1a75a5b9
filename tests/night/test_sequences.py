"""Random sequences of every kind of change to small nights. NIGHT_SEEDS=100-400 asks for other ones."""

import os
import random
from collections import Counter

import pytest

from tests.night.sequences import rules
from tests.night.sequences.doors import Command, DirectService, RealService, form_of
from tests.night.sequences.expected import random_night
from tests.night.sequences.steps import Step

STEPS = 12
# Few, but every kind of step takes effect in them. Each multiple of 4 also runs the command.
SEEDS = [16, 202, 209, 218, 221, 229, 233, 249, 262, 285]
if "NIGHT_SEEDS" in os.environ:
    SEEDS = range(*map(int, os.environ["NIGHT_SEEDS"].split("-")))
MUST_HAPPEN = """
    lock, unlock, withdraw, brought back, breakdown, move, share moved, move refused, cancel,
    cancel on the road, undo, late row new, late row partial, late row emptied, late row elsewhere,
    late row zero, two late files, late row in doubt refused, order added, order dropped, order changed,
    order rehomed, driver changed, vehicle added, fleet changed, depot changed, stock changed, cell mended,
    row left out, mend undone, now, now after midnight, rewind, clock runs back refused, change cost,
    only changed, joint on, joint off, nothing, dispatch, older revision, keyed repeat, restart, job failed,
    job cancelled, struck_out, pin_lapsed, planned_together, print, print again, take back, green, not green
"""


class Sequence:
    """One night and its revisions. `seen` counts what has taken effect, and `story` tells how it went."""

    def __init__(self, seed, service, command=None):
        self.draw, self.service, self.command = random.Random(seed), service, command
        self.seen, self.story, self.revisions, self.dispatched = Counter(), [f"seed {seed}"], [], None

    def run(self, steps=STEPS):
        try:
            self._begin()
            for _ in range(steps):
                self._step()
        except Exception as fault:
            fault.add_note("\n".join(self.story))
            raise
        return self.seen

    def _happens(self, kind, chance):
        if has_happened := self.draw.random() < chance:
            self.story.append(kind)
            self.seen[kind] += 1
        return has_happened

    def _begin(self):
        night = random_night(self.draw)
        self.story.append(str(night))
        status, answer = self.service.send(None, form_of(night, night.tables))
        assert status == 202, answer
        self.revisions.append(first := rules.Stored(self.service, answer, night, None))
        rules.check_orders(first)
        if self.command:
            first.folder, revision, _ = self.command.run(night)
            assert rules.comparable(revision) == rules.comparable(first.revision)

    def _step(self):
        draw, service, parent = self.draw, self.service, self.revisions[-1]
        if self._happens("restart", 0.08):
            service.restart()
        if self._happens("dispatch", 0.08):
            service.dispatch(parent.id)
            self.dispatched, parent.is_dispatched = parent, True
        if len(self.revisions) > 1 and self._happens("older revision", 0.06):
            parent = draw.choice(self.revisions[:-1])
            outdated = form_of(parent.expected, (), changes={"expect_newest": True})
            assert service.send(parent.id, outdated)[0] == 409
        step, fates = Step(draw, parent, may_mend=not self.command), {}
        for fate in "job failed", "job cancelled":
            if self._happens(fate, 0.06 * service.can_fail_jobs):
                fates[draw.choice(parent.revision.jobs).group.depots[0]] = fate
        self.story.append(f"from revision {parent.revision.number}: {step} {fates}")

        form = form_of(step.night, step.tables, step.late_files, changes=step.changes, edits=step.edits)
        key, newest_job = f"{parent.id}-{len(self.story)}", service.newest_job()
        status, answer = service.send(parent.id, form, key, fates)
        self.story.append(f"  {status} {answer}")
        if status == 202:
            assert step.answer != "refused"
            self._accepted(step, answer, fates)
            if self._happens("keyed repeat", 0.1):
                newest_job = service.newest_job()
                assert service.send(parent.id, form, key) == (202, answer)
                assert service.newest_job() == newest_job
        else:
            assert (status, step.answer != "accepted", bool(answer)) == (422, True, True), answer
            assert service.newest_job() == newest_job
            self.seen.update(f"{kind} refused" for kind in step.kinds)
            if self.command:
                _, revision, outcome = self._run_command(step, {})
                assert outcome.status
                assert revision is None or len(revision.plans) < len(step.night.depots)
        assert service.revision(parent.id).newest == self.revisions[-1].id

    def _accepted(self, step, revision_id, fates):
        handed_out = (self.dispatched or step.parent).sheets
        stored = rules.Stored(self.service, revision_id, step.night, handed_out, step.parent.planned_for)
        self.story += [f"    {trip}" for trip in stored.trips]
        self.revisions.append(stored)
        assert stored.revision.number == len(self.revisions)
        assert all(job.plan or job.group.depots[0] in fates for job in stored.revision.jobs), stored.view[
            "remarks"
        ]
        rules.check_orders(stored)
        rules.check_trips(stored, step)
        rules.check_pins(stored, step)
        rules.check_sheets(stored)
        if self.command:
            stored.folder, revision, outcome = self._run_command(step, fates)
            assert revision, outcome.err
            ours, theirs = rules.comparable(revision), rules.comparable(stored.revision)
            for name in ours:
                assert ours[name] == theirs[name], name
        self.seen.update(step.kinds)
        self.seen.update(finding.code for finding in stored.revision.findings)
        self.seen.update(change["sheet"] for depot in stored.view["depots"] for change in depot["changes"])
        self.seen["green" if stored.view["verdict"]["is_green"] else "not green"] += 1

    def _run_command(self, step, fates):
        parent = step.parent
        return self.command.run(
            step.night, parent.folder, step.changes, step.late_files, fates, dispatch=parent.is_dispatched
        )


@pytest.mark.timeout(60 * len(SEEDS))
def test_the_rules_hold_after_every_kind_of_change(splitroute, tmp_path):
    seen, command = Counter(), Command(splitroute, tmp_path)
    with DirectService(tmp_path / "server") as service:
        for seed in SEEDS:
            seen += Sequence(seed, service, command if seed % 4 == 0 else None).run()
    assert [kind for kind in map(str.strip, MUST_HAPPEN.split(",")) if not seen[kind]] == []


def test_the_real_service_and_the_command_arrive_at_the_same_night(splitroute, cluster_url, tmp_path):
    with RealService(cluster_url, tmp_path) as service:
        Sequence(1, service, Command(splitroute, tmp_path, cluster_url)).run(steps=5)
