"""A program that uses the public API until it holds an object of every class."""

import io
import tomllib
from datetime import date

import railkernel as rk
import railkernel.dependability as dp
from railkernel import dispatch, model, onboard
from tests.promises import database

FLAWED = "criterion never require train.length < 10 m and train.length > 20 m"


def tour(files, folder):
    """What each call returns, by a name for the call. `folder` is for scratch files."""
    parts = _steering, _criteria, _gate, _dispatch, _dependability, _onboard
    return {call: value for part in parts for call, value in part(files, folder).items()}


def railway_of(files):
    inputs = {"facts": files / "facts.csv", "rules": files / "line.rules"}
    return rk.load(files / "network.json", files / "timetable.json", **inputs)


def _raised(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind as error:
        return error
    raise AssertionError(f"{function.__name__} raised no {kind.__name__}")


def _steering(files, folder):
    railway = railway_of(files)
    generation = rk.generate(railway, rk.read_settings(files / "settings.toml"))
    unread = model.UnreadRun(train="RB 9", reason="it has no calls")
    timetable = railway.timetable.model_copy(update={"unread": (unread,)})
    thin = rk.Railway(railway.network, timetable, rules=railway.rules)
    tampered = (files / "tampered.xml").read_bytes()
    return {
        "load": railway,
        "Railway": thin,
        "generate": [generation, rk.generate(thin)],
        "missing_facts": rk.missing_facts(thin, rk.generate(thin)),
        "validate": rk.validate(railway, tampered),
        "validate_many": rk.validate_many(railway, [rk.plan_to_xml(generation.plans[0]), b"<"]),
        "plan_from_xml": rk.plan_from_xml(tampered),
        "read_network": rk.read_network(files / "network.json"),
        "read_timetable": rk.read_timetable(files / "timetable.json"),
        "read_facts": rk.read_facts(files / "facts.csv"),
        "read_settings": rk.read_settings(files / "settings.toml"),
        "read_policy": rk.read_policy(files / "policy.toml"),
        "read_delivery": rk.read_delivery(files / "delivery.json"),
        "InputError": _raised(rk.InputError, rk.read_network, folder / "absent.json"),
        "EngineDisagreement": rk.EngineDisagreement("they differ"),
    }


def _criteria(files, _):
    rules, flawed = rk.read_rules(files / "line.rules"), rk.Catalogue(FLAWED)
    train, track = {"length": "402 m", "passenger_stop": True}, {"platform_length": "320 m"}
    pairs = rules.prepare([train], [track])
    return {
        "read_rules": rules,
        "Catalogue.default": rk.Catalogue.default(),
        "Catalogue.check": rules.check(train, track),
        "Catalogue.prepare": pairs,
        "Pairs.verdict": pairs.verdict(0, 0),
        "Pairs.findings": pairs.findings(0, 0),
        "check_rules": rk.check_rules(flawed),
        "diff_rules": [rk.diff_rules(flawed, rules), rk.diff_rules(rules, flawed)],
    }


def _gate(files, folder):
    with rk.Gate(folder / "tour.db", clock=database.clock()) as gate:
        database.fill(gate, files)
        register, snapshot = gate.register, gate.register.snapshot(database.WORKS)
        decision = next(it for it in gate.changes(most=100) if it.body["event"] == "decision")
        tampered = (files / "tampered.xml").read_bytes()
        unread = model.UnreadRun(train="RB 9", reason="it has no calls")
        run = rk.read_timetable(files / "timetable.json").runs[0]
        late = {"revision": "spring 2", "runs": (run,), "unread": (unread,)}
        results = {
            "Gate": gate,
            "Gate.plans": gate.plans("West", date(2125, 3, 5)),
            "Gate.manual": gate.manual(),
            "Gate.changes": gate.changes(),
            "Gate.verify": gate.verify(),
            "Gate.replay": gate.replay(decision.seq),
            "Gate.submit": gate.submit(tampered),
            "Gate.submit_many": gate.submit_many([tampered]),
            "Register.versions": register.versions(),
            "Register.periods": register.periods(database.START),
            "Register.history": register.history("track", "AB"),
            "Register.diff": register.diff(database.START, database.LATER),
            "Register.snapshot": snapshot,
            "Register.set_status": register.set_status(register.versions()[-1].number, "withdrawn"),
            "Register.add": register.add(
                rk.read_delivery(files / "delivery.json"),
                owner="north",
                status="released",
                valid_from=database.LATER,
            ),
            "Snapshot.objects": snapshot.objects(),
            "Snapshot.get": snapshot.get("track", "AB"),
            "Snapshot.check": register.snapshot(database.LATER).check(),
        }
        gate.submit_timetable(rk.read_timetable(files / "timetable.json").model_copy(update=late))
        return results | {"Gate.generate": gate.generate()}


def _dispatch(files, _):
    railway = railway_of(files)
    late = dispatch.Scenario(day="2125-03-05", delays=[{"train": "RB 1", "delay_s": 3600}])
    runs = [it.model_copy(update={"rolling_stock": None}) for it in railway.timetable.runs]
    timetable = railway.timetable.model_copy(update={"runs": tuple(runs)})
    thin = rk.Railway(railway.network, timetable, rules=railway.rules)
    problem = dispatch.problem_from_json((files / "problem.json").read_bytes())
    solution = dispatch.solve(problem, time_limit_s=5, threads=1)
    inputs = {"rules": railway.rules, "facts": rk.read_facts(files / "facts.csv"), "threads": 1}
    scenario = tomllib.loads((files / "scenario.toml").read_text())
    return {
        "dispatch.Scenario": dispatch.Scenario(**scenario),
        "dispatch.find_conflicts": [dispatch.find_conflicts(it, late) for it in (railway, thin)],
        "dispatch.reschedule": dispatch.reschedule(
            railway.network, railway.timetable, late, **inputs
        ),
        "dispatch.problem_from_json": problem,
        "dispatch.solve": solution,
        "dispatch.verify": [dispatch.verify(problem, it) for it in (solution.events, [(0, 0, 1)])],
    }


def _dependability(files, _):
    names = "channels", "mortal", "restless"
    net, mortal, restless = (dp.read_net(files / f"{it}.pnml") for it in names)
    steady, scenario = dp.Steady("up = 0"), dp.Scenario(1e-5, 1e-4)
    effort = {"confidence": 0.9, "precision": 0.5, "most_events": 1e5, "seed": 1, "threads": 1}
    positions = dp.read_positions(files / "positions.csv")
    integrity = dp.assess_integrity(positions, 12, window_s=2)
    modules = dp.measurement, dp.localisation, dp.process_control, dp.traffic, dp.opposing_movement
    return {
        "dp.read_net": dp.read_net(files / "timed.pnml"),
        "dp.modules": [it() for it in modules],
        "Net.with_parameters": net.with_parameters(failure=1),
        "dp.Steady": steady,
        "dp.Reach": dp.Reach("up = 0", 10),
        "dp.MeanTimeTo": dp.MeanTimeTo("up = 0"),
        "dp.Throughput": dp.Throughput("fail"),
        "dp.Scenario": scenario,
        "dp.explore": [dp.explore(it, most_states=10) for it in (mortal, restless)],
        "dp.prove": dp.prove(net, "up = 2", most_states=10),
        "dp.solve": dp.solve(net, steady, most_states=10),
        "dp.simulate": dp.simulate(net, steady, **effort),
        "dp.sweep": dp.sweep(net, steady, {"failure": [0.1]}, **effort),
        "dp.trace": dp.trace(net, 2),
        "dp.hazard": dp.hazard(scenario, **effort),
        "dp.hazard_sweep": dp.hazard_sweep(scenario, [1e-5], [1e-4], **effort),
        "dp.read_positions": positions,
        "dp.assess_integrity": integrity,
        "Integrity.scenario": integrity.scenario(),
        "Undecided": _raised(rk.Undecided, dp.explore, net, most_states=1),
    }


def _onboard(files, _):
    run = onboard.rerun((files / "run.jsonl").read_bytes())
    inputs = next(it for it, _ in run.cycles if it.frame and it.frame.objects)
    supervisor = onboard.Supervisor(run.mission, run.parameters)
    logger = onboard.DataLogger(onboard.Supervisor(run.mission), io.StringIO())
    recording = onboard.recording_from((files / "recording.json").read_bytes())
    lookout = onboard.Lookout()
    return {
        "onboard.parameters_from": onboard.parameters_from(b"version = 1"),
        "onboard.rerun": run,
        "onboard.Supervisor": supervisor,
        "Supervisor.cycle": supervisor.cycle(inputs),
        "onboard.DataLogger": logger,
        "DataLogger.cycle": logger.cycle(inputs),
        "onboard.Lookout": lookout,
        "Lookout.see": lookout.see(inputs.frame, inputs.now_s),
        "onboard.Zones": onboard.Zones(inputs.frame.path, speed_mps=5),
        "onboard.recording_from": recording,
        "onboard.replay": onboard.replay(recording, 5),
    }
