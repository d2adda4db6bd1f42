"""`make test-data`: fetches the files of public_data/sources.tsv. It needs only Python and git.

A row gives the `file` to write, the `repository`, `path` and `commit` to take it from, the `sha256`
of the result, and its `licence`.

- `ARCHIVE!MEMBER` is a path into a zip or tar file. With `*` in it, the hash picks the match.
- `replace` and `with` change one piece of text, where one file must name another.
"""

import argparse
import csv
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from tests.public import FETCHED

SOURCES = Path(__file__).parent / "public_data" / "sources.tsv"
HOST = "https://github.com"
GIT_LIMIT_S = 900
_FORMS = {
    "file": r"[^\\:]+",
    "repository": r"\w[\w.-]*/\w[\w.-]*",
    "path": r".+",
    "commit": r"[0-9a-f]{12,40}",
    "sha256": r"[0-9a-f]{64}",
    "licence": r".+",
}


class FetchError(Exception):
    """Its message is for the user."""


def read_sources(path=SOURCES):
    with path.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE, restval=""))
    seen = set()
    for line, row in enumerate(rows, start=2):
        wrong = [name for name, it in _FORMS.items() if not re.fullmatch(it, row.get(name, ""))]
        file = PurePosixPath(row.get("file", ""))
        if file.is_absolute() or ".." in file.parts or file in seen:
            wrong.append("file")
        if wrong:
            raise FetchError(f"{path}, line {line}: the {wrong[0]} cannot be {row.get(wrong[0])!r}")
        seen.add(file)
    return rows


def is_intact(folder, row):
    path = folder / row["file"]
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == row["sha256"]


def _git(*arguments, inside=None):
    # A hook's GIT_DIR would point git at this checkout, and a prompt would wait for ever.
    local = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
    environment = {name: it for name, it in os.environ.items() if name not in local}
    try:
        done = subprocess.run(
            ["git", *([f"--git-dir={inside}"] if inside else []), *map(str, arguments)],
            capture_output=True,
            env=environment | {"GIT_TERMINAL_PROMPT": "0"},
            timeout=GIT_LIMIT_S,
        )
    except FileNotFoundError:
        raise FetchError("git is not installed") from None
    except subprocess.TimeoutExpired:
        raise FetchError(f"git {arguments[0]} took more than {GIT_LIMIT_S} s") from None
    if done.returncode:
        raise FetchError(" ".join(done.stderr.decode(errors="replace").split()))
    return done.stdout


def _update(url, clone):
    """The history without trees and files, which git then fetches as they are asked for.

    A shallow fetch would be smaller, but it cannot resolve an abbreviated commit.
    """
    if clone.is_dir():
        _git("remote", "set-url", "origin", url, inside=clone)
        _git("fetch", "--quiet", "origin", "+refs/heads/*:refs/heads/*", inside=clone)
        return
    unfinished = clone.with_name(f"{clone.name}.partial")
    shutil.rmtree(unfinished, ignore_errors=True)
    _git("clone", "--quiet", "--bare", "--filter=tree:0", "--", url, unfinished)
    unfinished.rename(clone)


def _members(data, pattern):
    """Read in memory, so that no name in an archive decides where anything is written."""
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return [archive.read(it) for it in archive.namelist() if fnmatchcase(it, pattern)]
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        found = (it for it in archive if fnmatchcase(it.name.removeprefix("./"), pattern))
        return [archive.extractfile(it).read() for it in found if it.isfile()]


def _candidates(row, clone):
    commit, (outer, _, member) = row["commit"], row["path"].partition("!")
    try:
        _git("rev-parse", "--verify", f"{commit}^{{commit}}", inside=clone)
    except FetchError:
        raise FetchError("the repository has no such commit") from None
    paths = [outer]
    if "*" in outer:
        listed = _git("ls-tree", "-rz", "--name-only", commit, inside=clone).decode().split("\0")
        paths = [it for it in listed if fnmatchcase(it, outer)]
    for path in paths:
        data = _git("cat-file", "blob", f"{commit}:{path}", inside=clone)
        try:
            yield from _members(data, member) if member else [data]
        except (tarfile.TarError, zipfile.BadZipFile, EOFError):
            raise FetchError(f"{path} is no zip or tar file that can be read") from None


def _verified(row, candidates):
    found = None
    for data in candidates:
        if row.get("replace"):
            data = data.replace(row["replace"].encode(), row["with"].encode())
        if (found := hashlib.sha256(data).hexdigest()) == row["sha256"]:
            return data
    raise FetchError(f"its SHA-256 is {found}, not {row['sha256']}" if found else "nothing matches")


def fetch(sources, folder, host):
    """Returns what went wrong. A new folder appears only when whole, and so does each file."""
    rows, work = read_sources(sources), folder.with_name(f"{folder.name}.partial")
    target = folder if folder.is_dir() else work / "files"
    target.mkdir(parents=True, exist_ok=True)
    lacking, faults = {}, []
    for row in rows:
        if not is_intact(target, row):
            lacking.setdefault(row["repository"], []).append(row)
    for repository, wanted in lacking.items():
        print(f"{repository}: {len(wanted)} to fetch", flush=True)
        url, clone = f"{host.rstrip('/')}/{repository}", work / "clones" / repository
        work.mkdir(exist_ok=True)
        try:
            _update(url, clone)
        except FetchError as error:
            faults.append(f"{url} cannot be fetched: {error}")
            continue
        for row in wanted:
            try:
                (work / "file").write_bytes(_verified(row, _candidates(row, clone)))
                (target / row["file"]).parent.mkdir(parents=True, exist_ok=True)
                (work / "file").replace(target / row["file"])
            except (FetchError, OSError) as error:
                origin = " ".join((repository, row["commit"], row["path"]))
                faults.append(f"{row['file']} (from {origin}): {error}")
    if not faults:
        if target != folder:
            target.rename(folder)
        shutil.rmtree(work, ignore_errors=True)
        print(f"{len(rows)} files are verified in {folder}")
    return faults


def main(arguments=None):
    parser = argparse.ArgumentParser(description="Fetch the public test files.")
    parser.add_argument("--sources", type=Path, default=SOURCES, help="the list of files")
    parser.add_argument("--into", type=Path, default=FETCHED, help="the folder to fill")
    parser.add_argument("--host", default=HOST, help="a mirror with the same repositories")
    given = parser.parse_args(arguments)
    try:
        faults = fetch(given.sources, given.into.resolve(), given.host)
    except (FetchError, OSError) as error:
        faults = [str(error)]
    except KeyboardInterrupt:
        faults = ["interrupted"]
    for fault in faults:
        print(f"error: {fault}", file=sys.stderr)
    if faults:
        print("What was fetched is kept; run `make test-data` again to go on.", file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
