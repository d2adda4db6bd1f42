"""`make test-data`, against git repositories that the tests make."""

import hashlib
import io
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest

from tests import fetch
from tests.public import ROOT, data_folder

COLUMNS = ["file", "repository", "path", "commit", "sha256", "licence", "replace", "with"]
NET = b"<net/>\r\n\xff"


def git(folder, *arguments):
    settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"]
    options = [word for it in (*settings, "core.autocrlf=false") for word in ("-c", it)]
    return subprocess.check_output(["git", "-C", folder, *options, *arguments], text=True).strip()


def commit(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    git(folder, "init", "--quiet")
    git(folder, "config", "uploadpack.allowFilter", "true")
    for name, data in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    git(folder, "add", ".")
    git(folder, "commit", "--quiet", "--message", "Add files")
    return git(folder, "rev-parse", "--short=12", "HEAD")


def zipped(name, data):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(name, data)
    return stream.getvalue()


def tarred(name, data):
    member = tarfile.TarInfo(name)
    member.size = len(data)
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


class World:
    """Two repositories, a list with each kind of row, and the folder to fill."""

    def __init__(self, root):
        self.host, self.folder, self.sources = root / "host", root / "data", root / "sources.tsv"
        self.rows, self.expected = [], {}
        first = commit(self.host / "a/nets", {"in/net.xml": NET, "stock.json": b'"slow"'})
        commit(self.host / "a/nets", {"in/net.xml": b"changed since"})
        archives = {
            "m.tgz": tarred("./m/model.pnml", b"model"),
            "1.zip": zipped("old/case.json", b"another"),
            "2.zip": zipped("new/case.json", b"case"),
        }
        packed = commit(self.host / "b/packed", archives)
        self.add("nets/net.xml", NET, "a/nets", "in/net.xml", first)
        self.add("stock.json", b'"slow_2"', "a/nets", "stock.json", first, '"slow"', '"slow_2"')
        self.add("model.pnml", b"model", "b/packed", "m.tgz!m/model.pnml", packed)
        self.add("case.json", b"case", "b/packed", "*.zip!*case.json", packed)

    def add(self, file, data, repository, path, at, *change):
        cells = [file, repository, path, at, hashlib.sha256(data).hexdigest(), "MIT", *change]
        self.rows.append(dict(zip(COLUMNS, cells, strict=False)))
        self.expected[file] = data

    def options(self):
        lines = [COLUMNS, *(it.values() for it in self.rows)]
        self.sources.write_text("".join("\t".join(it) + "\n" for it in lines))
        given = {"sources": self.sources, "into": self.folder, "host": self.host.as_uri()}
        return [f"--{name}={it}" for name, it in given.items()]

    def fetch(self):
        return fetch.main(self.options())

    def found(self):
        files = (it for it in self.folder.rglob("*") if it.is_file())
        return {it.relative_to(self.folder).as_posix(): it.read_bytes() for it in files}


@pytest.fixture
def world(tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "file")
    return World(tmp_path)


def test_make_fetches_every_kind_of_row_at_its_commit(world):
    variables = [f"PYTHON={sys.executable}", f"FETCH={' '.join(world.options())}"]
    subprocess.run(["make", "-C", ROOT, "test-data", *variables], check=True)
    assert world.found() == world.expected
    assert not list(world.folder.parent.glob("*.partial"))


def test_a_second_run_fetches_only_what_is_missing_or_changed(world):
    assert world.fetch() == 0
    shutil.rmtree(world.host / "b")
    (world.folder / "nets/net.xml").write_bytes(b"edited")
    (world.folder / "stock.json").unlink()
    assert world.fetch() == 0 and world.found() == world.expected


def test_a_failed_run_leaves_no_folder_and_the_next_goes_on(world, capsys):
    (world.host / "a").rename(world.host / "away")
    assert world.fetch() == 1 and not world.folder.exists()
    assert "a/nets cannot be fetched" in capsys.readouterr().err
    (world.host / "away").rename(world.host / "a")
    shutil.rmtree(world.host / "b")
    assert world.fetch() == 0 and world.found() == world.expected


def test_an_interrupted_run_leaves_no_folder_and_the_next_goes_on(world, monkeypatch):
    def interrupt(**_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(tarfile, "open", interrupt)
        assert world.fetch() == 1 and not world.folder.exists()
    shutil.rmtree(world.host / "a")
    later = commit(world.host / "b/packed", {"late.txt": b"late"})
    world.add("late.txt", b"late", "b/packed", "late.txt", later)
    assert world.fetch() == 0 and world.found() == world.expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sha256": "0" * 64}, f"its SHA-256 is {hashlib.sha256(NET).hexdigest()}, not 000"),
        ({"commit": "0" * 12}, "the repository has no such commit"),
        ({"path": "in/gone.xml"}, "nets/net.xml (from a/nets"),
        ({"path": "*.zip!net.xml"}, "nothing matches"),
        ({"path": "stock.json!net.xml"}, "stock.json is no zip or tar file"),
        ({"file": "../net.xml"}, "line 2: the file cannot be '../net.xml'"),
        ({"file": "stock.json"}, "line 3: the file cannot be 'stock.json'"),
        ({"commit": "main"}, "line 2: the commit cannot be 'main'"),
        ({"licence": ""}, "line 2: the licence cannot be ''"),
    ],
)
def test_a_wrong_row_is_named_with_its_cause(world, capsys, change, message):
    world.rows[0] |= change
    assert world.fetch() == 1 and not world.folder.exists()
    assert message in capsys.readouterr().err


def test_a_lack_of_git_is_said(world, capsys, monkeypatch):
    monkeypatch.setenv("PATH", str(world.host))
    assert world.fetch() == 1 and "git is not installed" in capsys.readouterr().err


def test_the_variable_goes_before_the_fetched_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("RAILKERNEL_TEST_DATA", raising=False)
    fetched = tmp_path / ".test-data"
    assert data_folder(tmp_path) != fetched
    fetched.mkdir()
    assert data_folder(tmp_path) == fetched
    monkeypatch.setenv("RAILKERNEL_TEST_DATA", str(tmp_path / "mine"))
    assert data_folder(tmp_path) == tmp_path / "mine"


def test_the_shipped_list_is_sound():
    assert fetch.read_sources()


def test_where_the_folder_is_present_every_listed_file_is(public_data):
    lacking = [it["file"] for it in fetch.read_sources() if not fetch.is_intact(public_data, it)]
    assert lacking == [], f"missing or changed in {public_data}; run `make test-data`"
