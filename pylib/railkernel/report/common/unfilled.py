"""Where to write facts that are yet to be filled in."""

from itertools import count
from pathlib import Path

from railkernel.errors import InputError
from railkernel.loading import read_facts


def unfilled(folder: Path, stem: str) -> Path:
    """A name for the facts to fill in that does not overwrite what someone has filled in."""

    def is_free(path: Path) -> bool:
        try:
            return not path.exists() or not read_facts(path)
        except InputError:
            return False

    names = (f"{stem}{f'-{number}' if number > 1 else ''}.csv" for number in count(1))
    return next(folder / name for name in names if is_free(folder / name))
