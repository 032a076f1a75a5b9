"""Has earlier releases make the files under stored/. It needs the history, and takes a few minutes."""

import base64
import json
import shutil
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from http.server import ThreadingHTTPServer
from pathlib import Path

import redis

from splitroute.producer.embedded import EmbeddedServer
from splitroute.producer.embedded.cluster import environment_for
from splitroute.producer.embedded.processes import Child
from tests.compatibility.releases import FIRST, SECOND, Release
from tests.compatibility.stored import DEPOTS, JOINT_TABLES, ORDERS, STORED, TABLES, VEHICLES, send
from tests.formats.test_osrm import OFF_MAP, MockOsrm
from tests.service.nights import QUICK, carrier
from tests.service.running import INSTANCE, serving
from tests.waiting import wait_until

NEVER = "9999999999"
FAULTY_TABLES = {
    "depots.csv": f"{DEPOTS}East,100,0,3 Yard\n",
    "orders.csv": f"{ORDERS}G,North,9,2,one,,8 Elm Road\nH,North,1,1,lots,,\nX,East,99,0,many,,\n"
    "Y,Mars,1,1,1,,\n",
    "vehicles.csv": f"{VEHICLES}cart,East,1,10,60,06:00-14:00,10,\n",
}
EDITS = [{"table": "orders", "row": 9, "column": 5, "value": "1"}, {"table": "orders", "row": 10}]
# B loses its address, L is new, and South keeps its own S.
LATE = "id,depot,x,y,demand,note\nB,North,10,-1,3,ring\nL,North,0,31,1,\nS,North,1,30,1,\n"
ROADS = {
    "depots.csv": f"id,lat,lon\nTown,50,0\nSea,{OFF_MAP},0\n",
    "orders.csv": "id,depot,lat,lon,demand\na,Town,50,1,6\nb,Town,50,2,6\nc,Sea,50,3,1\n",
    "vehicles.csv": "id,depot,count,capacity\nvan,Town,3,10\nboat,Sea,1,10\n",
}
LISTED = {
    "depots.csv": "id,x,y\nA,0,0\nB,24,0\n",
    "orders.csv": "id,x,y,demand\na,1,0,15\nb,23,0,5\n",
    "vehicles.csv": "id,capacity\nT1,20\nT2,10\n",
}
MATRIX = {
    "depots.csv": "id\nD\n",
    "orders.csv": "id,demand\na,6\nb,6\n",
    "vehicles.csv": "id,count,capacity\nvan,3,10\n",
    "distances.csv": ",D,a,b\nD,0,3,4\na,3,0,5\nb,4,5,0\n",
}


class Recorder:
    def __init__(self):
        self.answers = {}

    def plan(self, service, name, parent=None, *, waits=True, **form):
        path = f"/v1/nights/{parent['id']}/replan" if parent else "/v1/nights"
        request = {"path": path, **form}
        reply = send(service, request, key=name)
        assert reply.status_code == 202, reply.text
        batch = reply.headers["Location"]
        wait_until(lambda: not waits or service.http.get(batch).json()["finished"], 300)
        self.answers[name] = {"request": request, "reply": reply.json()}
        return self.look(service, name)

    def look(self, service, name):
        answer = self.answers[name]
        answer["view"] = service.http.get(f"/v1/nights/{answer['reply']['id']}").json()
        stops = service.http.get(f"/v1/batches/{answer['reply']['id']}/stops.csv")
        answer["stops"] = stops.text if stops.is_success else None
        return answer["view"]


def plan_nights(service, recorder):
    def plan(*arguments, **form):
        return recorder.plan(service, *arguments, **form)

    first = night = plan("first", files=FAULTY_TABLES, options=QUICK | {"max_visits": 2}, edits=EDITS)
    terms = {"lock": [carrier(night, "C")], "withdraw": [carrier(night, "F")], "change_cost": 5}
    night = plan("locked", night, changes=terms)
    spare = {"depot": "North", "vehicle": "truck", "unit": 5}
    night = plan("moved", night, changes={"moves": [{"order": "E", "to": spare}]})
    night = plan("late", night, late_orders={"late.csv": LATE}, changes={"only_changed": True})
    night = plan(
        "replaced", night, files={"vehicles.csv": FAULTY_TABLES["vehicles.csv"].replace("van", "bike")}
    )
    plan("now", night, changes={"now": "06:05"})
    plan("branch", first, files={"orders.csv": ORDERS.replace("A,North,10,1,4,,1 Elm Road\n", "")})

    night = plan("joint", files=JOINT_TABLES, options=QUICK | {"joint": True})
    terms = {"lock": [{"vehicle": "A:van"}], "withdraw": [{"vehicle": "B:van", "unit": 1}]}
    plan("joint_changed", night, changes=terms, late_orders={"late.csv": "id,x,y,demand\nlate,20,1,4\n"})

    # Read without the earlier plan, the new orders would have the two trucks change depots.
    night = plan("stationed", files=LISTED, options=QUICK)
    plan("stationed_changed", night, files={"orders.csv": "id,x,y,demand\na,1,0,5\nb,23,0,5\nc,23,1,13\n"})

    twins = {"one.json": INSTANCE, "two.json": INSTANCE | {"vehicles": [{"id": "van", "capacity": 7}]}}
    files = {name: json.dumps(instance) for name, instance in twins.items()} | {"bad.json": "{"}
    night = plan("instances", files=files, options=QUICK)
    plan("instances_changed", night, changes={"withdraw": [{"vehicle": "van", "unit": 1}]})
    plan("matrix", files=MATRIX, options=QUICK)

    night = plan("deleted", files=TABLES, options=QUICK)
    assert service.http.delete(f"/v1/jobs/{night['depots'][1]['job']}").is_success
    recorder.look(service, "deleted")


@contextmanager
def road_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), MockOsrm) as server:
        server.side, server.mishaps, server.logins = 100, [], []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def record_redis(release, folder):
    recorder = Recorder()
    with EmbeddedServer(folder) as server, road_server() as roads:
        command = [*release.worker, "--concurrency", "1"]
        worker = Child("worker", command, log=folder / "worker.log", environment=environment_for(server.url))
        try:
            with serving(server.url, folder, release.command) as service:
                plan_nights(service, recorder)
            with serving(server.url, folder, release.command, osrm_url=roads) as service:
                recorder.plan(service, "roads", files=ROADS, options=QUICK)
        finally:
            worker.kill()
        with serving(server.url, folder, release.command) as service:
            parent = recorder.answers["now"]["view"]
            recorder.plan(service, "queued", parent, waits=False, changes={"change_cost": 6})
        with redis.Redis.from_url(server.url) as raw:
            lines = [json.dumps([*map(word_of, command)]) for command in commands_of(raw)]
    (STORED / "redis.jsonl").write_text("\n".join(lines) + "\n")
    entries = (f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in recorder.answers.items())
    (STORED / "answers.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")


def commands_of(raw):
    """Nothing is to expire, and the workers are left out."""
    for key in sorted(raw.keys("splitroute:*")):
        kind, topic = raw.type(key), key.split(b":")[1]
        if topic.startswith((b"worker", b"metrics", b"chord", b"swept")):
            continue
        if kind == b"string":
            yield "SET", key, raw.get(key)
        elif kind == b"hash":
            yield "HSET", key, *(word for pair in sorted(raw.hgetall(key).items()) for word in pair)
        elif kind == b"list":
            yield "RPUSH", key, *raw.lrange(key, 0, -1)
        elif kind == b"set":
            yield "SADD", key, *sorted(raw.smembers(key))
        elif kind == b"zset":
            is_due = key.endswith((b":batches", b":state:done"))
            members = raw.zrange(key, 0, -1, withscores=True)
            yield (
                "ZADD",
                key,
                *(word for name, at in members for word in (NEVER if is_due else str(at), name)),
            )


def word_of(word):
    if isinstance(word, str) or (word.isascii() and word.decode().isprintable()):
        return word if isinstance(word, str) else word.decode()
    return {"base64": base64.b64encode(word).decode()}


def record_folders(first, second, folder):
    def batch(release, tables, out, *flags):
        (folder / "in").mkdir(exist_ok=True)
        for name, text in tables.items():
            (folder / "in" / name).write_text(text)
        command = [*release.command, "batch", "in", "--out", out, "--iterations", "300", *flags]
        assert subprocess.run(command, cwd=folder).returncode in (0, 1, 2)
        unwanted = shutil.ignore_patterns("reports", "*.html", "*.xlsx")
        shutil.copytree(folder / out, STORED / out, ignore=unwanted)

    batch(second, TABLES, "plain")
    shutil.copytree(folder / "plain", folder / "stale")
    batch(second, TABLES | {"orders.csv": f"{ORDERS}X,South,1,1,many,,\n"}, "stale")
    batch(second, JOINT_TABLES, "joint", "--joint")
    flags = "--start-from", "joint", "--lock", "A:van", "--withdraw", "B:van#1", "--now", "05:00"
    batch(second, JOINT_TABLES, "joint-locked", "--joint", *flags)
    batch(first, TABLES, "first-release")


if __name__ == "__main__":
    STORED.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        one, two, work = (Path(tempfile.mkdtemp(dir=scratch)) for _ in range(3))
        first, second = Release(FIRST, one), Release(SECOND, two)
        record_redis(second, work)
        record_folders(first, second, work)
