import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import httpx

import railkernel as rk
from tests.support.gates import START, TRAINS, eventually, fill, in_a_century, serving
from tests.support.railways import EXAMPLES

CLOSURE = "object,id,attribute,value\ntrack,WA2,closed,yes\n"
DELIVERY = {"owner": "net", "status": "released", "from": START}


def plans(client, **query):
    return {it["train"]: it["xml"] for it in client.get("/plans", params=query).json()["plans"]}


def manual(client):
    return {it["train"]: it["cause"] for it in client.get("/manual").json()["trains"]}


def refusal(response):
    return response.status_code, response.json()["errors"][0]["code"]


def test_from_an_empty_database_to_served_plans(db, tokens):
    with serving(db, "--tokens", tokens[0], "--generate", forked=True) as client:
        client.headers.update(tokens[1]["all"])
        network, timetable, facts = (
            (EXAMPLES / it).read_bytes().replace(b'"202', b'"212')
            for it in ("network.json", "timetable.json", "facts.csv")
        )
        assert client.post("/deliveries", params=DELIVERY, content=network).json()["number"] == 1
        assert client.put("/facts", content=facts).json()["changed"]
        assert client.post("/timetables", content=timetable).json()["trains"] == TRAINS
        eventually(lambda: sorted(plans(client, area="East")) == TRAINS)
        assert '"manual"' not in plans(client)["RE 4711"]
        client.post("/deliveries", params=DELIVERY, content=CLOSURE).raise_for_status()
        eventually(lambda: '"manual"' in plans(client).get("RE 4711", ""))
        assert [client.get(it).status_code for it in ("/healthz", "/readyz")] == [200, 200]
        assert 'railkernel_plans{standing="active"} 5.0' in client.get("/metrics").text
        found = client.get("/infrastructure", params={"at": START, "class": "signal"}).json()
        assert len(found["objects"]) == 17
        history = client.get("/infrastructure/history", params={"class": "signal", "key": "Bk7"})
        assert [it["object"]["version"] for it in history.json()] == [1]
        assert client.get("/infrastructure/inconsistencies", params={"at": START}).json() == []


def test_plans_are_submitted_singly_and_in_bulk_and_changes_are_followed(client):
    good, seen = plans(client), client.get("/plans").json()["seq"]
    bad = good["ICE 591"].replace('"manual"', '"automatic"')
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(client.get, "/changes", params={"after": seen, "wait": 30})
        response = client.post("/plans", content=bad)
        (change,) = waiting.result().json()["changes"]
    assert (response.status_code, response.json()["accepted"]) == (422, False)
    assert "platform-length" in response.json()["reasons"][0]
    assert (change["body"]["by"], change["body"]["train"]) == ("all", "ICE 591")
    assert manual(client) == {"ICE 591": "rejected"}
    response = client.post("/plans/bulk", json={"plans": [good["ICE 591"], "<"]})
    assert [it["accepted"] for it in response.json()["plans"]] == [True, False]
    assert (response.status_code, plans(client)) == (422, good)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda it: client.post("/plans", content=it), [*good.values()] * 4))
    assert [(it.status_code, it.json()["train"], it.json()["entry"]) for it in answers] == [
        (200, train, None) for train in [*good] * 4
    ]


def test_a_write_needs_the_right_token(client, tokens, example):
    seen, headers = client.get("/plans").json()["seq"], tokens[1]
    bulk = {"deliveries": [DELIVERY | {"data": CLOSURE}]}
    writes = [
        ("POST", "/plans", {}),
        ("POST", "/plans/bulk", {}),
        ("POST", "/plans/generate", {}),
        ("POST", "/timetables", {}),
        ("POST", "/timetables/heartbeat", {}),
        ("PUT", "/settings", {}),
        ("PUT", "/facts", {}),
        ("PUT", "/rules", {}),
        ("POST", "/deliveries", DELIVERY),
        ("POST", "/deliveries/bulk", {}),
        ("PUT", "/versions/1/status", {"to": "withdrawn"}),
    ]
    paths = client.get("/openapi.json").json()["paths"]
    assert len(writes) == sum(method != "get" for it in paths.values() for method in it)
    for method, path, query in writes:
        for header, wanted in [
            ({"Authorization": ""}, (401, "unauthorised")),
            ({"Authorization": "Bearer guess"}, (401, "unauthorised")),
            (headers["neighbour"], (403, "forbidden")),
        ]:
            response = client.request(method, path, params=query, json=bulk, headers=header)
            assert refusal(response) == wanted, path
    other = DELIVERY | {"owner": "other"}
    response = client.post(
        "/deliveries", params=other, content=CLOSURE, headers=headers["neighbour"]
    )
    assert refusal(response) == (403, "not-owner")
    assert client.get("/plans").json()["seq"] == seen
    assert client.post("/deliveries/bulk", json=bulk).json()[0]["is_restriction"]
    eventually(lambda: manual(client) == {"RE 4711": "failed", "RE 4799": "failed"})
    client.put("/versions/2/status", params={"to": "withdrawn"}).raise_for_status()
    eventually(lambda: manual(client) == {})


def test_without_tokens_nothing_can_be_written(tmp_path):
    with serving(tmp_path / "rail.db") as client:
        response = client.post("/plans", content="<", headers={"Authorization": "Bearer x"})
        assert response.status_code == 401 and "read-only" in response.text


def test_a_large_body_is_refused_even_if_it_hides_its_length(client):
    for content in (b" " * (2**20 + 1), iter([b" " * 2**19] * 3)):
        assert refusal(client.put("/rules", content=content)) == (413, "limit")
    assert refusal(client.put("/rules", content="criterion")) == (400, "syntax")


def test_the_check_before_departure_runs_by_itself_and_survives_a_restart(db, example):
    soon = datetime.now(UTC) + timedelta(minutes=30)
    calls = [{"operating_point": "OH", "departure": f"{soon:%H:%M}"}, {"operating_point": "WA"}]
    run = example.run("IC 2044") | {"days": {"first": str(soon.date())}, "calls": calls}
    example.timetable |= {"zone": "UTC", "runs": [run]}
    with rk.Gate(db) as gate:
        fill(gate, example, start="2000-01-01T00:00Z")

        def checks():
            return [it for it in gate.changes() if it.body.get("cause") == "departure"]

        for lead, wanted in ((10, 0), (40, 1), (40, 1)):
            with serving(db, "--lead-minutes", lead, forked=True) as client:
                unrun = "railkernel_checks_timestamp_seconds 0.0"
                eventually(
                    lambda client=client, unrun=unrun: unrun not in client.get("/metrics").text
                )
            assert len(checks()) == wanted


def test_two_processes_racing_plans_against_revisions_never_serve_a_stale_plan(
    postgres, tokens, example
):
    db, rounds = postgres(), 12
    example.timetable = in_a_century(example.timetable)
    with rk.Gate(db) as gate:
        fill(gate, example, generate=False)
    timetables, documents = [], []
    for number in range(rounds):
        example.timetable["revision"] = f"r{number}"
        example.run("IC 2044")["calls"][0]["departure"] = f"12:09:{number:02}"
        timetables.append(json.dumps(example.timetable))
        documents.append(rk.plan_to_xml(example.proposal("IC 2044").plan))
    options = ("--tokens", tokens[0])
    with serving(db, *options, forked=True) as one, serving(db, *options, forked=True) as two:
        for client in (one, two):
            client.headers.update(tokens[1]["all"])
        revised, seen = [], []

        def revise():
            for number, timetable in enumerate(timetables):
                (one, two)[number % 2].post("/timetables", content=timetable).raise_for_status()
                revised.append(number)
                eventually(lambda number=number: any(number == it for _, it, _ in seen[-50:]))

        def submit(client):
            while not revising.done():
                client.post("/plans", content=documents[revised[-1] if revised else 0])

        def read(client: httpx.Client):
            while not revising.done():
                acknowledged, answer = len(revised) - 1, client.get("/plans").json()
                for it in answer["plans"]:
                    number = int(rk.plan_from_xml(it["xml"].encode()).basis.timetable[1:])
                    seen.append((acknowledged, number, answer["seq"]))

        with ThreadPoolExecutor(5) as pool:
            revising = pool.submit(revise)
            jobs = [pool.submit(job, client) for job in (submit, read) for client in (one, two)]
        for job in (revising, *jobs):
            job.result()
    with rk.Gate(db) as gate:
        assert gate.verify()
        log = gate.changes(most=10**6)
    since = [it.seq for it in log if it.body["event"] == "timetable"][1:]
    assert {number for _, number, _ in seen} == set(range(rounds))
    for acknowledged, number, seq in seen:
        assert acknowledged <= number == sum(it <= seq for it in since) - 1
