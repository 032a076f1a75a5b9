"""The ways to change a night: the service and the command, each on a real cluster or a fake one."""

import json
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import httpx
import pytest

from splitroute.core.jobs.errors import JobStateError, OutdatedError
from splitroute.core.jobs.settings import Settings
from splitroute.core.jobs.work import WorkStore
from splitroute.core.model import InputError
from splitroute.producer.embedded import EmbeddedServer
from splitroute.producer.night.changes import as_csv
from splitroute.producer.night.folder import FolderStorage
from splitroute.producer.night.jobs import HIGHEST_OPTIONS
from splitroute.producer.night.storage import from_archive
from splitroute.producer.redis_backend import RedisBackend
from splitroute.producer.service.bodies import Body
from splitroute.producer.service.nights import answers
from splitroute.producer.testing import FakeCluster, _ClientOf
from tests.service.running import serving
from tests.waiting import wait_until

ITERATIONS = 30


def form_of(night, tables, late_files=(), **parts):
    parts["options"] = {"iterations": ITERATIONS, "joint": night.joint, "fleet": night.fleet}
    return [
        *(("files", (f"{kind}.csv", as_csv(night.tables[kind]))) for kind in sorted(tables)),
        *(("late_orders", ("late.csv", as_csv(rows))) for rows in late_files),
        *((name, (None, json.dumps(content))) for name, content in parts.items()),
    ]


def end_jobs(cluster, fates):
    """`fates` says, by depot, which jobs fail or are cancelled."""
    for status in cluster.client._backend.jobs(10).jobs:
        if not status.state.finished:
            job = cluster.client.job(status.id)
            fate = fates.get(job.instance().all_depots[0].id)
            if fate == "job cancelled":
                job.cancel()
            else:
                (cluster.fail if fate else cluster.finish)(status.id)


class HeldCluster(FakeCluster):
    """The same on a real server without a worker, which is much quicker."""

    def __init__(self, url):
        self.client = _ClientOf(RedisBackend(url, Settings(max_attempts=1)))
        self._work = WorkStore(self.client._backend._connection)


class DirectService(ExitStack):
    """What the routes call, in this process. `send` gives the status, and the new id or the reason."""

    can_fail_jobs = True

    def __init__(self, folder):
        super().__init__()
        self._server = EmbeddedServer(folder, durable=True)
        self._connect()

    def _connect(self):
        self.enter_context(self._server)
        self._cluster = self.enter_context(HeldCluster(self._server.url))
        self._backend = self._cluster.client._backend

    def send(self, parent, form, key=None, fates=None):
        request = httpx.Request("POST", "/", files=form)
        body = Body(bytearray(request.read()), request.headers["Content-Type"])
        route = (answers.replan, parent) if parent else (answers.submit,)
        try:
            accepted = answers.answer(self._backend, *route, body, key, HIGHEST_OPTIONS)
        except InputError as refusal:
            return 422, str(refusal)
        except (JobStateError, OutdatedError) as refusal:
            return 409, str(refusal)
        end_jobs(self._cluster, fates or {})
        return 202, accepted.id

    def revision(self, revision_id):
        return from_archive(answers.archive(self._backend, revision_id))

    def view(self, revision_id):
        return answers.view(self._backend, revision_id).model_dump(mode="json")

    def dispatch(self, revision_id):
        answers.dispatch(self._backend, revision_id)

    def newest_job(self):
        return self._backend.jobs(1).jobs[0].id

    def restart(self):
        self.close()
        self._connect()


class RealService(ExitStack):
    """The same through `splitroute serve`."""

    can_fail_jobs = False

    def __init__(self, redis_url, folder):
        super().__init__()
        self._place = redis_url, folder
        self.restart()

    def send(self, parent, form, key=None, fates=None):
        path = f"/v1/nights/{parent}/replan" if parent else "/v1/nights"
        reply = self._http.post(path, files=form, headers={"Idempotency-Key": key} if key else {})
        if reply.status_code != 202:
            return reply.status_code, reply.json()["error"]["message"]
        wait_until(lambda: self._http.get(reply.headers["Location"]).json()["finished"])
        return 202, reply.json()["id"]

    def revision(self, revision_id):
        return from_archive(self._http.get(f"/v1/nights/{revision_id}/archive").content)

    def view(self, revision_id):
        return self._http.get(f"/v1/nights/{revision_id}").json()

    def dispatch(self, revision_id):
        self._http.post(f"/v1/nights/{revision_id}/dispatch").raise_for_status()

    def newest_job(self):
        return self._http.get("/v1/jobs", params={"limit": 1}).json()["jobs"][0]["id"]

    def restart(self):
        self.close()
        (self._place[1] / "service.log").unlink(missing_ok=True)
        self._http = self.enter_context(serving(*self._place)).http


class Command:
    """`splitroute batch`, with a folder for each run. Without a `redis_url`, its cluster is fake."""

    def __init__(self, splitroute, folder, redis_url=None):
        self._splitroute, self._folder, self._redis_url, self._runs = splitroute, folder, redis_url, 0

    def run(self, night, start_from=None, changes=None, late_files=(), fates=None, *, dispatch=False):
        """Gives the folder of plans, the revision in it if there is one, and what the command has said."""
        self._runs += 1
        own = self._folder / str(self._runs)
        flags = ["--iterations", ITERATIONS, "--fleet", night.fleet]
        flags += [*["--joint"] * night.joint, *["--dispatch"] * dispatch]
        for kind, rows in night.tables.items():
            _write(own / "in" / f"{kind}.csv", as_csv(rows))
        if start_from:
            flags += ["--start-from", start_from, "--keep-locks"]
            flags += ["--changes", _write(own / "changes.json", json.dumps(changes).encode())]
        for number, rows in enumerate(late_files):
            flags += ["--late-orders", _write(own / str(number) / "late.csv", as_csv(rows))]
        with pytest.MonkeyPatch.context() as patch:
            if self._redis_url:
                flags += ["--redis", self._redis_url]
            else:
                patch.setattr("splitroute.producer.cli.connection.cluster_for", lambda _: _fake(fates or {}))
                patch.setattr("splitroute.producer.cli.batch._POLL_SECONDS", 0)
            outcome = self._splitroute("batch", own / "in", "--out", own / "out", *flags)
        revision = FolderStorage(own / "out").load() if (own / "out").exists() else None
        return own / "out", revision, outcome


@contextmanager
def _fake(fates):
    with FakeCluster(hold=True) as cluster:
        yield SimpleNamespace(client=cluster.client, private=None, watch=lambda: end_jobs(cluster, fates))


def _write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path
