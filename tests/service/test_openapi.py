"""The OpenAPI document, and whether the service keeps to it."""

import json
import os
import re
import subprocess
import sys

import pytest
from fastapi.openapi.models import OpenAPI
from schemathesis import openapi
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from splitroute.core.model import Customer, Plan
from tests.service.running import INSTANCE

CONFORMANCE = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture(scope="module")
def document(working):
    return working.http.get("/openapi.json").json()


def test_the_document_is_valid_and_holds_the_models_that_read_files(document):
    OpenAPI.model_validate(document)
    schemas = document["components"]["schemas"]
    assert set(schemas["Customer"]["properties"]) == set(Customer.model_fields)
    assert set(schemas["Plan"]["properties"]) == set(Plan.model_fields)
    assert schemas["Options-Input"]["properties"]["time_limit"]["maximum"] == 3600
    assert all(schemas[name]["examples"] for name in ("Instance", "Plan", "JobStatus", "ErrorReply"))
    assert document["security"] == [{"token": []}]
    assert "ValidationError" not in json.dumps(document)
    assert set(re.findall(r"#/components/schemas/([\w-]+)", json.dumps(document))) <= set(schemas)


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/batches"])
def test_the_examples_are_accepted(document, idle, path):
    forms = document["paths"][path]["post"]["requestBody"]["content"]
    assert set(forms) == {"application/json", "application/msgpack"}
    name = forms["application/json"]["schema"]["$ref"].rpartition("/")[2]
    [example] = document["components"]["schemas"][name]["examples"]
    assert idle.http.post(path, json=example).status_code == 202


def test_the_replies_about_a_solved_job_keep_to_the_schema(document, working):
    timed = INSTANCE | {"vehicles": [{"id": 1, "capacity": 7.5, "count": 1, "shift": ["8:00", "9:00"]}]}
    job_id = working.solve(timed).rpartition("/")[2]
    for path, operations in openapi.from_dict(document).items():
        if "get" in document["paths"][path] and "{batch_id}" not in path and not path.endswith(".xlsx"):
            case = operations["GET"].Case(path_parameters={"job_id": job_id} if "{" in path else None)
            reply = working.http.get(path.format(job_id=job_id))
            assert reply.status_code == 200
            case.validate_response(reply, checks=CONFORMANCE)


def test_schemathesis_finds_no_server_error_and_no_breach_of_the_schema(idle, tmp_path):
    run = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{idle.url}/openapi.json"),
            *("--seed=1", "--max-examples=15", "--phases=examples,fuzzing", "--generation-database=none"),
            f"--checks={','.join(check.__name__ for check in CONFORMANCE)}",
            "--suppress-health-check=all",
            "--request-timeout=60",
        ],
        cwd=tmp_path,
        env=os.environ | {"SCHEMATHESIS_HOOKS": __file__.replace("test_openapi", "schemathesis_hooks")},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Tested: 35" in run.stdout, run.stdout
