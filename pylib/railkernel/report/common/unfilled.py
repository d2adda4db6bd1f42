"""Where to write facts that are yet to be filled in."""

from itertools import count
from pathlib import Path

from railkernel._io import read_file
from railkernel.errors import InputError
from railkernel.loading import read_facts


def unfilled(folder: Path, stem: str, blank: bytes | None = None) -> Path:
    """A name for the facts to fill in that does not overwrite what someone has filled in.

    A file that equals `blank` need not be read to tell.
    """

    def is_free(path: Path) -> bool:
        try:
            return not path.exists() or read_file(path, bytes) == blank or not read_facts(path)
        except InputError:
            return False

    names = (f"{stem}{f'-{number}' if number > 1 else ''}.csv" for number in count(1))
    return next(folder / name for name in names if is_free(folder / name))
