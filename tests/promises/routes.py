"""The HTTP service: its routes and their parameters, and a request to each."""

import json
import re

from fastapi.testclient import TestClient

import railkernel as rk
from tests.promises import database
from tests.promises.database import LATER, START, WORKS, WORKS_END
from tests.promises.snapshot import recorded, shape_of

_NORTH = f"owner=north&status=provisional&from={WORKS}&until={WORKS_END}"

# They run in this order on the release's database. `<` names the body and `as` the token.
REQUESTS = [
    *(f"GET /{it}" for it in ("", "healthz", "readyz", "metrics")),
    "GET /plans?area=West&day=2125-03-05",
    "GET /plans?day=never",
    "GET /manual?day=2125-03-05",
    "GET /changes?after=0&most=100&wait=0",
    f"GET /versions?from={START}&until={LATER}&owner=works&status=released",
    f"GET /infrastructure?at={WORKS}&class=signal&owner=west",
    f"GET /infrastructure/inconsistencies?at={LATER}&status=provisional&status=released",
    "GET /infrastructure/history?class=track&key=AB",
    "POST /plans < out/RB-3.xml",
    "POST /plans < out/RB-3.xml as north",
    "POST /plans < out/RB-3.xml as planner",
    "POST /plans < tampered.xml as planner",
    "POST /plans/bulk < plans as planner",
    "POST /timetables?merge=true&cancel=RB 1&generate=false < revision as planner",
    "POST /timetables < timetable.json as planner",
    "POST /plans/generate as planner",
    "PUT /facts < restriction.csv as planner",
    "PUT /rules < line.rules as planner",
    f"POST /deliveries?{_NORTH} < delivery.json as north",
    "POST /deliveries/bulk < deliveries as north",
    "PUT /versions/5/status?to=withdrawn as north",
]


def _bodies(files):
    delivery = {"owner": "north", "status": "provisional", "from": START, "until": WORKS}
    delivery["data"] = json.loads((files / "delivery.json").read_bytes())
    revision = {"revision": "spring 2", "runs": [], "unread": [{"train": "RB 9", "reason": "torn"}]}
    return {
        "plans": {"plans": [(files / "tampered.xml").read_text(encoding="utf-8")]},
        "deliveries": {"deliveries": [delivery]},
        "revision": json.loads((files / "timetable.json").read_bytes()) | revision,
    }


def service(release, folder, requests):
    """The routes as the service describes them, and the status and shape of each answer."""
    files, secrets = release / "files", recorded(release, "stored")["secrets"]
    bodies, answers = _bodies(files), {}
    database.load(release, str(folder / "rail.db"))
    with rk.Gate(folder / "rail.db", clock=database.clock(2026)) as gate:
        gate.recheck()
        client = TestClient(rk.create_app(gate, tokens=files / "tokens.toml"))
        for request in requests:
            pattern = r"(\w+) (.+?)(?: < (\S+))?(?: as (\w+))?"
            method, url, body, holder = re.fullmatch(pattern, request).groups()
            if body:
                body = json.dumps(bodies[body]) if body in bodies else (files / body).read_bytes()
            headers = {"Authorization": f"Bearer {secrets[holder]}"} if holder else {}
            answers[request] = _answer(client.request(method, url, content=body, headers=headers))
        return {"routes": _routes(client.get("/openapi.json").json()), "answers": answers}


def _answer(response):
    media = response.headers["content-type"].partition(";")[0]
    if media == "application/json":
        shape = shape_of(response.json())
    else:
        shape = dict(re.findall(r"^# TYPE (railkernel\S+) (\w+)", response.text, re.MULTILINE))
    return {"status": response.status_code, "media": media, "json": shape}


def _routes(openapi):
    return {
        method.upper() + " " + re.sub(r"\{\w+\}", "{}", path): {
            it["name"]: _parameter(it)
            for it in operation.get("parameters", ())
            if it["in"] == "query"
        }
        for path, operations in openapi["paths"].items()
        for method, operation in operations.items()
    }


def _parameter(parameter):
    outer = parameter["schema"]
    schema = outer.get("anyOf", [outer])[0]
    item = schema.get("items", schema)
    fields = {
        "takes": item.get("format", item.get("type")),
        "required": parameter.get("required") or None,
        "repeats": "items" in schema or None,
        "default": outer.get("default"),
        "choices": item.get("enum"),
        "min": item.get("minimum"),
        "max": item.get("maximum"),
    }
    return {name: it for name, it in fields.items() if it is not None}
