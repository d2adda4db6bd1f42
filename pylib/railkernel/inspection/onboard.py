"""What an OpenLABEL recording or the log of a run holds, for `railkernel inspect`."""

from collections import Counter
from typing import Any

from railkernel.errors import InputError
from railkernel.formats.onboard.openlabel.recording import is_openlabel, recording_from
from railkernel.formats.onboard.run_log import is_run_log
from railkernel.formats.parsing.documents import read_json
from railkernel.formats.parsing.text import decode
from railkernel.onboard.logged_run import LogReplay
from railkernel.onboard.recording import Recording
from railkernel.workflows.onboard import rerun


def onboard_summary(data: bytes) -> dict[str, Any] | None:
    """Summarise a recording or a log for JSON, or return `None` if the file is neither."""
    try:
        text = decode(data).lstrip()
    except InputError:
        return None
    if not text.startswith("{"):
        return None
    if is_run_log(data):
        return _of_run(rerun(data))
    if '"openlabel"' in text and is_openlabel(read_json(data)):
        return _of_recording(recording_from(data))
    return None


def _of_run(run: LogReplay) -> dict[str, Any]:
    steps = [commands.step for _, commands in run.cycles]
    situations = Counter(report.situation for _, it in run.cycles for report in it.reports)
    return {
        "format": "railkernel run log",
        "mission": run.mission.id,
        "cycles": len(run.cycles),
        "last_step": steps[-1] if steps else None,
        "complete": run.is_complete,
        "replays_the_same": not run.differing,
        "reports": dict(situations),
    }


def _of_recording(recording: Recording) -> dict[str, Any]:
    snapshots = recording.snapshots
    placed = {it.id for snapshot in snapshots for it in snapshot.objects}
    return {
        "format": "OpenLABEL",
        "name": recording.name,
        "frames": len(snapshots),
        "first_frame": snapshots[0].number,
        "last_frame": snapshots[-1].number,
        "duration_s": snapshots[-1].time_s,
        "frames_with_path": sum(1 for it in snapshots if it.path),
        "cuboids": sum(len(it.objects) for it in snapshots),
        "objects": dict(sorted(Counter(recording.types[it] for it in placed).items())),
        "not_read": dict(recording.unread),
        "notes": list(recording.notes),
    }
