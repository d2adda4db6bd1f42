"""railkernel's own JSON, read by the kernel without building the model.

That is done only for what is *plain*: what the model would take exactly as it is written. Nothing
is refused here. `None` leaves a file to the full reader, which mends it or says what is wrong.
"""

import codecs

from railkernel._kernel import railway as _railway
from railkernel.errors import InputError
from railkernel.formats.parsing.documents import checked, read_json
from railkernel.formats.railway.native import read_run
from railkernel.model.clock import is_zone
from railkernel.model.timetable import Run, Timetable, UnreadRun
from railkernel.steering.compile.sources import NetworkSource, TimetableSource, stated_json


def plain_network(data: bytes) -> NetworkSource | None:
    """The network in a document, if all of it is plain and consistent."""
    document = data.removeprefix(codecs.BOM_UTF8)
    kernel = _railway.Network.of_plain(document)
    return kernel and NetworkSource(kernel, document)


def plain_timetable(data: bytes) -> TimetableSource | None:
    """The timetable in a document. A run that is not plain goes to the full reader by itself."""
    document = data.removeprefix(codecs.BOM_UTF8)
    if (found := _railway.Timetable.find_runs(document)) is None:
        return None
    (start, end), places = found
    models: dict[int, Run] = {}
    unread: list[UnreadRun] = []

    def mended(position: int) -> bytes | None:
        (entry,) = read_json(b"[" + document[slice(*places[position])] + b"]")
        if isinstance(run := read_run(entry, position + 1), UnreadRun):
            unread.append(run)
            return None
        models[position - len(unread)] = run
        return stated_json(run)

    try:
        if not document.isascii():
            document.decode()
        heading = checked(Timetable, read_json(document[:start] + b"[]" + document[end:]))
        kernel = _railway.Timetable.of_plain(document, places, is_zone, mended)
    except (InputError, UnicodeDecodeError):
        return None
    heading = heading.model_copy(update={"unread": (*heading.unread, *unread)})
    return TimetableSource(heading, kernel, models, document)
