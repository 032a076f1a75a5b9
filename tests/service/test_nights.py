"""Uploading a night's tables, and fetching its results."""

import io
import re
import zipfile
from pathlib import Path

import httpx
import pytest
import redis

from splitroute.producer.cli import app
from tests.service.nights import ORDERS, QUICK, TABLES, finished, loads, planned, post_form, sheets_of
from tests.service.running import INSTANCE, refusal, serving
from tests.waiting import wait_until

VALLEY = Path(__file__).parents[2] / "examples" / "valley"
BAD_ROW = TABLES | {"orders.csv": ORDERS.replace("S,South,5,-100,3", "S,South,5,-100,many")}
GERMAN = TABLES | {"orders.csv": ORDERS.replace("demand", "Määrä")}


def results(service, night, name):
    reply = service.http.get(f"/v1/batches/{night['id']}/{name}")
    assert reply.status_code == 200, reply.text
    return reply


def preview(service, files, **parts):
    reply = post_form(service, "/v1/night-previews", files, **parts)
    assert reply.status_code == 200, reply.text
    return reply.json()


@pytest.mark.parametrize("joint", [False, True])
def test_a_night_gives_the_workbook_that_the_command_writes(working, tmp_path, monkeypatch, joint):
    files = {file.name: file.read_text() for file in VALLEY.iterdir()}
    files["warehouses.csv"] += "Broken,north,10\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    flags = ["--iterations", "300", "--redis", working.redis_url, *["--joint"] * joint]
    app(["batch", ".", "--out", "out", *flags], standalone_mode=False)

    night = planned(working, files, QUICK | {"joint": joint})
    sheets = sheets_of(results(working, night, "workbook").content)
    assert sheets == sheets_of(Path("out/plan.xlsx").read_bytes())
    assert {row["status"] for row in sheets["Summary"]} >= {"complete", "invalid"}
    assert results(working, night, "stops.csv").content == Path("out/stops.csv").read_bytes()


def test_a_night_is_answered_as_a_batch_and_any_service_has_it(working, tmp_path):
    reply = post_form(working, "/v1/nights", TABLES, options=QUICK)
    assert set(reply.json()) == {"id", "finished", "jobs"}
    assert reply.headers["Location"] == f"/v1/batches/{reply.json()['id']}"
    night = finished(working, reply)
    assert sorted(map(sorted, loads(night).values())) == [["A", "B", "E"], ["C", "D"], ["S"]]
    with serving(working.redis_url, tmp_path) as other:
        assert other.http.get(f"/v1/nights/{night['id']}").json() == night


def test_every_link_of_the_nights_report_leads_somewhere(working):
    night = planned(working, {name: text.replace("South", "Süd/<b> 100%") for name, text in TABLES.items()})
    links = set(re.findall(r'<a [^>]*href="([^"#]+)', results(working, night, "report").text))
    assert links >= {"workbook", "stops.csv", *(depot["report"] for depot in night["depots"])}
    assert all(results(working, night, link).content for link in links)


def test_nothing_that_is_served_names_a_flag(working):
    files = TABLES | {
        "orders.csv": ORDERS.replace("Elm Road", "Müllerstraße").encode("cp1252"),
        "vehicles.csv": "id,depot,capacity\ntruck,North,10\nvan,South,10\n",
    }
    night = planned(working, files, QUICK | {"joint": True})
    pages = (results(working, night, name).text for name in ("report", night["depots"][0]["report"]))
    for text in (
        *(page.partition("<main")[2].partition("</main>")[0] for page in pages),
        results(working, night, "summary.csv").text,
        str(sheets_of(results(working, night, "workbook").content)),
        str(night["remarks"]),
    ):
        assert "is not UTF-8" in text and "one vehicle or a type" in text
        assert not re.findall(r" --\w+", text)


def test_a_batch_of_instances_has_a_workbook_and_a_report_too(working, idle):
    jobs = {"jobs": [{"instance": INSTANCE}] * 2, "options": QUICK}
    night = finished(working, working.http.post("/v1/batches", json=jobs))
    summary = sheets_of(results(working, night, "workbook").content)["Summary"]
    assert [(row["depot"], row["cost"]) for row in summary] == [("north", 20), ("north", 20), ("Total", 40)]
    assert len({depot["report"] for depot in night["depots"]}) == 2
    assert "north" in results(working, night, "report").text
    assert refusal(post_form(working, f"/v1/nights/{night['id']}/replan", changes={}))[1] == "wrong_state"
    waiting = idle.http.post("/v1/batches", json=jobs).headers["Location"]
    assert refusal(idle.http.get(f"{waiting}/workbook"))[:2] == (409, "no_plan_yet")


def test_a_bad_row_costs_only_its_depot_a_plan_and_is_told(working):
    reply = post_form(working, "/v1/nights", BAD_ROW, options=QUICK)
    [error] = reply.json()["errors"]
    assert error.startswith("depot 'South': orders.csv: row 7, column 'demand': ")
    assert [depot["state"] for depot in finished(working, reply)["depots"]] == ["complete", "invalid"]


def test_a_deleted_job_leaves_its_depot_without_a_plan(working):
    night = planned(working)
    working.http.delete(f"/v1/jobs/{night['depots'][0]['job']}")
    summary = sheets_of(results(working, night, "workbook").content)["Summary"]
    assert [(row["depot"], row["status"]) for row in summary[:2]] == [
        ("North", "failed"),
        ("South", "complete"),
    ]


def test_a_preview_names_the_bad_cell_and_an_edit_mends_it(idle):
    [problem] = preview(idle, BAD_ROW)["problems"]
    assert [problem[it] for it in ("depot", "source", "row", "column")] == ["South", "orders.csv", 7, 5]
    assert problem["cells"][4] == "many"
    mended = preview(idle, BAD_ROW, edits=[{"table": "orders", "row": 7, "column": 5, "value": "3"}])
    assert (mended["problems"], mended["depots"][1]["orders"]) == ([], 1)
    assert "orders.csv: row 7 was mended by hand with '3'" in mended["warnings"]
    without = preview(idle, BAD_ROW, edits=[{"table": "orders", "row": 7}])
    assert without["depots"][1]["orders"] == 0
    assert "orders.csv: row 7 was left out by hand: 'S', 'South'" in without["warnings"]


@pytest.mark.parametrize("columns", ['[orders]\n"Määrä" = "demand"', {"orders": {"Määrä": "demand"}}])
def test_columns_are_mapped_in_toml_or_json(idle, columns):
    unmapped = preview(idle, GERMAN)
    assert "no column for demand" in unmapped["refusals"][0]
    assert len(unmapped["tables"]) == 3
    assert post_form(idle, "/v1/nights", GERMAN, columns=columns).json()["jobs"][0]["customers"] == 5


@pytest.mark.parametrize("name", ["example", "template"])
def test_the_offered_workbooks_are_read_without_a_doubt(idle, name):
    read = preview(idle, {"night.xlsx": idle.http.get(f"/plan/{name}.xlsx").content})
    assert read["refusals"] == read["problems"] == read["warnings"] == []
    assert sum(depot["orders"] for depot in read["depots"]) == {"example": 36, "template": 2}[name]


def test_stopping_gives_every_depot_a_plan(working):
    orders = "".join(f"o{n},{n * 37 % 101},{n * 59 % 103},1,d{n % 4}\n" for n in range(400))
    files = {
        "depots.csv": "id,x,y\n" + "".join(f"d{n},0,0\n" for n in range(4)),
        "orders.csv": f"id,x,y,demand,depot\n{orders}",
        "vehicles.csv": "id,capacity\ntruck,9\n",
    }
    for options in {"time_limit": 3000}, {"iterations": 10**8}:
        reply = post_form(working, "/v1/nights", files, options=options)
        path = reply.headers["Location"]
        wait_until(lambda path=path: any(job["cost"] for job in working.http.get(path).json()["jobs"]))
        assert working.http.post(f"{path}/stop").status_code == 200
        assert [depot["state"] for depot in finished(working, reply)["depots"]] == ["complete"] * 4


def test_a_key_makes_an_upload_safe_to_repeat_and_nothing_is_left_over(idle):
    key = {"Idempotency-Key": "monday's tables"}
    first, again = (post_form(idle, "/v1/nights", TABLES, headers=key).json() for _ in range(2))
    assert first == again
    other = post_form(idle, "/v1/nights", BAD_ROW, headers=key)
    assert refusal(other)[:2] == (409, "key_conflict")
    with redis.Redis.from_url(idle.redis_url) as raw:
        assert raw.keys("*attached*") == []
        assert raw.ttl(f"splitroute:batch:{first['id']}") == -1  # the sweep removes it after its jobs


def zip_bomb():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(257 * 2**20))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("files", "parts", "field", "cause"),
    [
        ({}, {"options": {}}, "files", "is missing"),
        ({"orders.csv": ORDERS}, {}, "files", "has no file of depots"),
        ({"a/orders.csv": ORDERS, "b/Orders.csv": ORDERS}, {}, "files", "two files named"),
        ({"..": ORDERS}, {}, "files", "needs each file's name"),
        ({"night.xlsx": b"PK\x03\x04 and no more"}, {}, "night.xlsx", "is damaged"),
        (TABLES | {"vehicles.csv": "id,capacity\ntruck,-1\n"}, {}, "vehicles.csv: row 2", "-1"),
        (TABLES, {"option": {}}, "'option'", "known are files, options"),
        (TABLES, {"options": "time_limit=5"}, "options", "must be JSON"),
        (TABLES, {"options": {"time_limit": 3601}}, "options.time_limit", "SPLITROUTE_MAX_TIME_LIMIT"),
        (TABLES, {"options": {"deadline": "5m"}}, "options.deadline", "known are time_limit"),
        (TABLES, {"options": {"encoding": "klingon"}}, "", "klingon"),
        (TABLES, {"columns": "Menge"}, "columns", "neither TOML nor JSON"),
        (TABLES, {"columns": {"orders": {"demand": "sorrow"}}}, "columns", "is no field of orders"),
        (TABLES, {"edits": [{"table": "orders", "row": 99}]}, "edits[0].row", "has only"),
    ],
)
def test_bad_input_is_refused_by_place_and_cause(idle, files, parts, field, cause):
    reply = post_form(idle, "/v1/nights", files, **parts)
    assert refusal(reply)[:2] == (422, "bad_input")
    fault = reply.json()["error"]["faults"][0]
    assert (fault["field"].startswith(field), cause in fault["cause"]) == (True, True), fault
    assert "splitroute-upload" not in reply.text


def test_what_is_too_large_packed_or_unpacked_is_refused(idle):
    assert refusal(post_form(idle, "/v1/nights", {"orders.csv": bytes(2**22)}))[:2] == (413, "too_large")
    assert "unpacks to more than" in post_form(idle, "/v1/nights", {"night.xlsx": zip_bomb()}).text


def test_a_form_that_is_cut_short_or_is_none_is_refused(idle):
    whole = httpx.Request("POST", idle.url, files=[("files", it) for it in TABLES.items()])
    headers = {"Content-Type": whole.headers["Content-Type"]}
    assert refusal(idle.http.post("/v1/nights", content=whole.read()[:-60], headers=headers))[2] == ["body"]
    assert refusal(idle.http.post("/v1/nights", json={}))[:2] == (415, "wrong_media_type")


def test_a_files_name_is_no_path(idle):
    files = {f"../../{name}": text for name, text in TABLES.items()}
    assert {table["source"] for table in preview(idle, files)["tables"]} == set(TABLES)


def test_the_preview_and_the_night_read_back_the_same(working):
    said = preview(working, TABLES)["read_back"]
    assert said[0] == "6 orders at 2 depots, with a quantity of 19 to deliver."
    assert planned(working)["read_back"] == said
