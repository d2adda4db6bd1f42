"""Reads on-board files from paths, and replays recordings and logs."""

import os
from collections.abc import Collection
from pathlib import Path

from railkernel._arguments import require_type
from railkernel._io import PathLike, read_file, write_file
from railkernel.engine import Engine
from railkernel.errors import input_error
from railkernel.formats.onboard.mission import mission_from
from railkernel.formats.onboard.openlabel.recording import recording_from
from railkernel.formats.onboard.parameters import parameters_from
from railkernel.formats.onboard.run_log import is_run_log, read_run_log
from railkernel.onboard.logged_run import LogReplay, decide_again
from railkernel.onboard.mission import Mission
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.recording import Recording, Replay, replay


def read_parameters(path: PathLike) -> Parameters:
    """Read the parameters of the zones from a file.

    Args:
        path: A TOML or JSON file with fields of `Parameters`.

    Returns:
        The parameters, with defaults for what the file leaves out.

    Raises:
        InputError: If the file cannot be read, or a field is unknown or out of range.
    """
    require_type("path", path, str, os.PathLike, help="parameters_from takes bytes")
    return read_file(path, parameters_from)


def read_mission(path: PathLike) -> Mission:
    """Read a mission from a file.

    Args:
        path: A JSON or TOML file with the fields of `Mission`.

    Returns:
        The mission.

    Raises:
        InputError: If the file cannot be read, or a field is missing, unknown or out of range.
    """
    require_type("path", path, str, os.PathLike)
    return read_file(path, mission_from)


def write_mission(mission: Mission, path: PathLike) -> None:
    """Write a mission as JSON, for `read_mission` and `railkernel onboard run`.

    Args:
        mission: The mission.
        path: The file to write.

    Raises:
        InputError: If the file cannot be written.
    """
    require_type("mission", mission, Mission)
    write_file(Path(path), mission.model_dump_json(indent=1, exclude_none=True).encode() + b"\n")


def read_recording(path: PathLike, track: str = "0") -> Recording:
    """Read a sensor recording from a file.

    Args:
        path: An ASAM OpenLABEL 1.0 file with cuboids, and rails as in OSDaR23.
        track: The `trackID` of the train's own rails.

    Returns:
        The recording. If it has no name, it takes that of the file.

    Raises:
        InputError: If the file cannot be read, or is not sound OpenLABEL.
    """
    require_type("path", path, str, os.PathLike, help="recording_from takes bytes")
    return read_file(path, lambda data: _named(recording_from(data, track), path))


def rerun(data: bytes, parameters: Parameters | None = None, engine: Engine = "rust") -> LogReplay:
    """Decide a logged run again, from the bytes of its log. `replay_log` takes a path.

    Args:
        data: What a `DataLogger` wrote.
        parameters: Figures to use in place of the logged ones, to see where they decide otherwise.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.

    Returns:
        The cycles and those that differ; true in an `if` only if none does. A log that a crash cut
            off is replayed as far as it goes.

    Raises:
        InputError: If it is no log, is damaged, or lacks cycles.
        TypeError: If `data` is not bytes.
    """
    require_type("data", data, bytes, bytearray, help="replay_log takes a path")
    return decide_again(read_run_log(data), parameters, engine)


def replay_log(
    path: PathLike, parameters: Parameters | None = None, *, engine: Engine = "rust"
) -> LogReplay:
    """Decide a logged run again, and compare each cycle with what was logged.

    Args:
        path: A file that a `DataLogger` wrote.
        parameters: Figures to use in place of the logged ones, to see where they decide otherwise.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.

    Returns:
        The cycles and those that differ; true in an `if` only if none does. A log that a crash cut
            off is replayed as far as it goes.

    Raises:
        InputError: If the file cannot be read, is no log, is damaged, or lacks cycles.
    """
    require_type("path", path, str, os.PathLike, help="rerun takes bytes")
    return read_file(path, lambda data: rerun(data, parameters, engine))


def replay_file(
    path: PathLike,
    speed_mps: float | None = None,
    parameters: Parameters | None = None,
    *,
    gradient_permille: float = 0.0,
    track: str = "0",
    authorised: Collection[str] = (),
    without: Collection[str] = (),
    engine: Engine = "rust",
) -> Replay | LogReplay:
    """Replay a recording or a log, whichever the file holds, as `railkernel onboard replay` does.

    Args:
        path: An OpenLABEL recording, or the log of a run.
        speed_mps: The speed of the train, which a recording needs.
        parameters: Figures to use in place of the default or the logged ones.
        gradient_permille: The gradient of the line; downhill is negative.
        authorised: The ids of people who may be beside the track.
        without: The ids of objects to leave out.
        track: The `trackID` of the train's own rails.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.

    Returns:
        A `Replay` for a recording, and a `LogReplay` for a log.

    Raises:
        InputError: If the file is faulty, a recording comes without a speed, or a log comes with a
            speed, gradient, track or objects, since it has its own.
    """
    require_type("path", path, str, os.PathLike, help="replay takes a Recording, and rerun bytes")

    def read(data: bytes) -> LogReplay | Recording:
        if not is_run_log(data):
            return _named(recording_from(data, track), path)
        if speed_mps is not None or gradient_permille or authorised or without or track != "0":
            message = "a log has its own speed, gradient, path and objects"
            raise input_error("contradiction", message, help="leave out the options that set them")
        return rerun(data, parameters, engine)

    found = read_file(path, read)
    if isinstance(found, LogReplay):
        return found
    if speed_mps is None:
        message = "a recording does not say how fast the train is"
        raise input_error("missing-field", message, help="give --speed-kmh, or speed_mps in Python")
    return replay(
        found,
        speed_mps,
        parameters,
        gradient_permille=gradient_permille,
        authorised=authorised,
        without=without,
        engine=engine,
    )


def _named(recording: Recording, path: PathLike) -> Recording:
    return recording._replace(name=recording.name or Path(path).name)
