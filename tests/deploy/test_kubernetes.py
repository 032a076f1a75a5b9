"""The manifests, against Kubernetes' schemas and against the product. No cluster is involved."""

import shlex

import kubernetes_validate
import pytest
import redis
import typer.main
import yaml

from splitroute.core import read_instance
from splitroute.core.jobs.record import Stage
from splitroute.producer import Client
from splitroute.producer.cli import app
from splitroute.producer.service.settings import ServiceSettings
from tests.cli.shell import PAPER, ROOT

RESOURCES = {
    f"{resource['kind']}/{resource['metadata']['name']}": resource
    for file in sorted((ROOT / "deploy" / "kubernetes").glob("*.y*ml"))
    for resource in yaml.safe_load_all(file.read_text())
}
# The validator has no schemas for KEDA's two kinds.
BUILT_IN = [name for name, resource in RESOURCES.items() if not resource["apiVersion"].startswith("keda.sh/")]
WORKLOADS = [name for name in RESOURCES if name.startswith(("Deployment/", "StatefulSet/", "CronJob/"))]
REDIS = "StatefulSet/splitroute-redis"


def pod(name):
    spec = RESOURCES[name]["spec"]
    return spec["jobTemplate"]["spec"]["template"] if "jobTemplate" in spec else spec["template"]


def container(name):
    (only,) = pod(name)["spec"]["containers"]
    return only


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_resource_fits_the_strict_schema(name):
    assert kubernetes_validate.validate(RESOURCES[name], "1.33", strict=True) == "1.33"


def test_the_validator_notices_a_misspelt_field():
    service = RESOURCES["Service/splitroute-api"]
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(service | {"spec": {"selektor": {}}}, "1.33", strict=True)


@pytest.mark.parametrize("name", WORKLOADS)
def test_a_pod_is_not_root_and_states_its_resources(name):
    assert pod(name)["spec"]["securityContext"]["runAsNonRoot"]
    assert container(name)["resources"]["requests"].keys() >= {"cpu", "memory"}
    assert "memory" in container(name)["resources"]["limits"]


@pytest.mark.parametrize("name", [name for name in WORKLOADS if not name.startswith("CronJob/")])
def test_a_lasting_pod_is_probed_and_has_time_to_stop(name):
    assert "livenessProbe" in container(name)
    assert pod(name)["spec"]["terminationGracePeriodSeconds"] > 10


@pytest.mark.parametrize("name", [name for name in WORKLOADS if name != REDIS])
def test_a_pods_command_and_settings_are_ones_that_exist(name):
    program, command, *arguments = container(name)["command"] + container(name).get("args", [])
    assert program == "splitroute"
    typer.main.get_command(app).commands[command].make_context(command, arguments)
    variables = {entry["name"] for entry in container(name)["env"] if entry["name"].startswith("SPLITROUTE_")}
    assert variables <= {f"SPLITROUTE_{field.upper()}" for field in ServiceSettings.model_fields}


@pytest.mark.parametrize("name", [name for name in RESOURCES if name.startswith("Service/")])
def test_a_service_leads_to_one_workloads_port(name):
    spec = RESOURCES[name]["spec"]
    labels = {workload: pod(workload).get("metadata", {}).get("labels", {}) for workload in WORKLOADS}
    (chosen,) = (workload for workload in WORKLOADS if spec["selector"].items() <= labels[workload].items())
    assert spec["ports"][0]["targetPort"] == container(chosen)["ports"][0]["name"]


def test_redis_has_the_settings_of_the_configuration_file():
    arguments = container(REDIS)["args"]
    words = shlex.split((ROOT / "deploy" / "redis.conf").read_text(), comments=True)
    wanted = {f"--{name}": value for name, value in zip(words[::2], words[1::2], strict=True)}
    assert wanted.items() <= dict(zip(arguments[::2], arguments[1::2], strict=True)).items()


def test_workers_scale_on_the_lists_in_which_work_waits(redis_url):
    spec = RESOURCES["ScaledObject/splitroute-worker"]["spec"]
    assert f"Deployment/{spec['scaleTargetRef']['name']}" in RESOURCES
    for trigger in spec["triggers"]:
        assert f"TriggerAuthentication/{trigger['authenticationRef']['name']}" in RESOURCES
    jobs, searches = (trigger["metadata"]["listName"] for trigger in spec["triggers"])
    with Client(redis_url) as client, redis.Redis.from_url(redis_url) as server:
        client.submit_batch([read_instance(PAPER)] * 3)
        assert server.llen(jobs) == 3
    assert searches == jobs.replace(Stage.ALLOCATE, Stage.SEARCH)
