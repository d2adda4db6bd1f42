"""What a command shows while it works. Its network comes through a pipe, so it waits for us."""

import json
import os
import pty
import select
import subprocess
import sys
import termios
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import railkernel.examples
from railkernel._progress import doing
from railkernel.cli import status
from railkernel.report.common.console import progress_bar

EXAMPLES = Path(railkernel.examples.__file__).parent


class Terminal:
    def __init__(self, columns=100):
        self.ours, self.theirs = pty.openpty()
        termios.tcsetwinsize(self.theirs, (24, columns))
        self.received = b""

    def wait_for(self, text):
        while text.encode() not in self.received:
            assert select.select([self.ours], [], [], 120)[0], self.received
            self.received += os.read(self.ours, 1 << 16)

    def screen(self):
        """The lines that are left to see, once nobody writes any more."""
        with suppress(OSError):
            while chunk := os.read(self.ours, 1 << 16):
                self.received += chunk
        os.close(self.ours)
        lines = []
        for written in self.received.decode().split("\n"):
            line = ""
            for part in written.split("\r"):
                line = part + line[len(part) :]
            lines.append(line.rstrip())
        return [it for it in lines if it]


@contextmanager
def planning(folder, terminal, *options, stdout=None):
    os.mkfifo(folder / "network")
    command = [sys.executable, "-m", "railkernel", "plan", "--infra", "network", "--out", "plans"]
    command += ["--timetable", EXAMPLES / "timetable.json", *options]
    environment = os.environ | {"RAILKERNEL_PROGRESS": "", "TERM": "xterm"}
    streams = {"stdout": stdout or terminal.theirs, "stderr": terminal.theirs}
    with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:
        os.close(terminal.theirs)
        try:
            terminal.wait_for("s] plan: loading the railway")
            yield process
        finally:
            process.kill()


def test_a_terminal_shows_each_step_and_is_left_clean_beside_one_json_object(tmp_path):
    terminal = Terminal()
    with planning(tmp_path, terminal, "--json", stdout=subprocess.PIPE) as process:
        (tmp_path / "network").write_bytes((EXAMPLES / "network.json").read_bytes())
        assert len(json.loads(process.communicate()[0])["plans"]) == 5
    assert terminal.screen() == []
    for step in ("reading the network", "reading the timetable", "writing the plans"):
        assert f"plan: {step}".encode() in terminal.received


def test_the_line_makes_way_for_an_error(tmp_path):
    terminal = Terminal()
    with planning(tmp_path, terminal) as process:
        (tmp_path / "network").write_bytes(b" ")
        assert terminal.screen() == ["error: network: the file is empty"]
        assert process.wait() == 2


@pytest.fixture
def on_terminal(monkeypatch):
    """Runs a block with a narrow terminal for stdout and stderr."""
    monkeypatch.setenv("RAILKERNEL_PROGRESS", "")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(status, "_REDRAW_S", 0.01)

    @contextmanager
    def running(command):
        terminal = Terminal(60)
        with (
            os.fdopen(terminal.theirs, "w", encoding="utf-8") as out,
            os.fdopen(os.dup(terminal.theirs), "w", encoding="utf-8") as err,
            monkeypatch.context() as patch,
        ):
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            with status.showing_status(command):
                yield terminal

    return running


def test_the_line_moves_on_by_itself_and_never_splits_a_line_of_output(on_terminal):
    with on_terminal("plan") as terminal, progress_bar("planning") as progress:
        progress(1, 4)
        terminal.wait_for("plan: planning 25% [#####...............]")
        print("one", end="", flush=True)
        with doing("more"):
            print(" line")
        progress(2, 4)
        terminal.wait_for("50%")
    assert terminal.screen() == ["one line"]


def test_a_name_neither_wraps_the_line_nor_controls_the_terminal(on_terminal):
    with on_terminal("plan") as terminal, doing("reading \x1b[2J\n" + "駅" * 100):
        terminal.wait_for("駅")
    terminal.screen()
    assert b"\x1b" not in terminal.received
    assert b"\n" not in terminal.received
    assert max(len(it) + it.count("駅") for it in terminal.received.decode().split("\r")) < 60


def test_a_service_shows_its_start_and_then_only_its_log(on_terminal):
    with on_terminal("serve") as terminal:
        terminal.wait_for("s] serve")
        print("listening", file=sys.stderr)
        with doing("a request"):
            pass
    assert terminal.screen() == ["listening"]
    assert b"a request" not in terminal.received


@pytest.mark.parametrize(
    ("wanted", "command", "lines"),
    [("", "plan", []), ("off", "plan", []), ("on", "serve", []), ("on", "plan", ["", ": reading"])],
)
def test_a_log_gets_nothing_of_a_short_job_unless_asked(
    wanted, command, lines, monkeypatch, capsys
):
    monkeypatch.setenv("RAILKERNEL_PROGRESS", wanted)
    monkeypatch.setattr(status, "_LOG_AFTER_S", 600)
    with status.showing_status(command), doing("reading"):
        pass
    assert [it.partition("] plan")[2] for it in capsys.readouterr().err.splitlines()] == lines


def test_a_log_gets_plain_lines_of_a_long_job(monkeypatch):
    monkeypatch.setenv("RAILKERNEL_PROGRESS", "")
    monkeypatch.setattr(status, "_LOG_AFTER_S", 0.01)
    monkeypatch.setattr(status, "_LOG_EVERY_S", 0.01)
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as log, os.fdopen(writing, "w", buffering=1) as stderr:
        monkeypatch.setattr(sys, "stderr", stderr)
        with status.showing_status("plan"), progress_bar("planning") as progress:
            progress(1, 2)
            line = next(it for it in log if b"%" in it)
    assert line.endswith(b" s] plan: planning 50%\n")
