"""Finds the program sunder, and runs it."""

import contextlib
import functools
import json
import os
import queue
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import IO, Any, TextIO

Options = Mapping[str, object]
AnyPath = str | os.PathLike[str]

if sys.platform == "win32":
    NAME, NO_WINDOW = "sunder.exe", subprocess.CREATE_NO_WINDOW
else:
    NAME, NO_WINDOW = "sunder", 0


class SunderError(RuntimeError):
    """The program is missing, has refused a model or an option, or has ended without an answer."""


def executable() -> str:
    """The program's path: $SUNDER_EXECUTABLE, else the one installed with this package, else the one on the PATH."""
    if chosen := os.environ.get("SUNDER_EXECUTABLE"):
        if found := shutil.which(chosen):
            return os.path.abspath(found)
        raise SunderError(f"$SUNDER_EXECUTABLE is {chosen}, which is not a program")
    if found := installed() or shutil.which(NAME):
        return os.path.abspath(found)
    raise SunderError(f"{NAME} is neither installed with this package nor on the PATH; install the package again")


@functools.cache
def installed() -> str | None:
    """The path of the program that was installed with this package, if there is one."""
    candidates = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        candidates = [Path(str(file.locate())) for file in metadata.files("sunder") or [] if file.name == NAME]
    candidates.append(Path(__file__).parent.parent / "bin" / NAME)  # pip install --target records a wrong place
    return next((str(path.resolve()) for path in candidates if path.is_file()), None)


@functools.cache
def version(program: str) -> tuple[int, ...]:
    reply = ask(program, "-v")
    if not (match := re.match(r"sunder (\d+)\.(\d+)\.(\d+)", reply)):
        raise SunderError(f"{program} is not sunder: to -v it answers {reply.strip()!r}")
    return tuple(map(int, match.groups()))


def ask(program: str, *arguments: str) -> str:
    """Runs a short command, and gives its output."""
    try:
        done = subprocess.run(
            [program, *arguments], stdin=subprocess.DEVNULL, capture_output=True, creationflags=NO_WINDOW
        )
    except OSError as error:
        raise SunderError(f"cannot run {program}: {error}") from error
    if done.returncode:
        raise failure(done.returncode, done.stderr.decode(errors="replace"))
    return done.stdout.decode(errors="replace")


def failure(status: int, log: str) -> SunderError:
    return SunderError(log.strip()[-4000:].removeprefix("sunder: ") or f"sunder has ended with the status {status}")


def file_argument(path: AnyPath) -> str:
    """Puts ./ before a name that starts with a dash, which the program would take for a flag."""
    text = os.fspath(path)
    return os.path.join(os.curdir, text) if text.startswith("-") else text


def option_arguments(options: Iterable[tuple[str, object]]) -> list[str]:
    """Each option as key=value. One whose value is None is left at its default."""
    return [f"{key}={int(value) if isinstance(value, bool) else value}" for key, value in options if value is not None]


def solve_command(program: str, model: AnyPath, options: Sequence[str], output: AnyPath | None = None) -> list[str]:
    flags = [] if output is None else ["--output", file_argument(output)]
    return [program, "solve", "--json", "--attached", *flags, file_argument(model), *options]


def run(command: Sequence[str], tee: Sequence[TextIO]) -> tuple[dict[str, Any], str]:
    """Runs a solve_command, and gives its answer and its log, which it copies to tee as it comes.

    A first KeyboardInterrupt ends the search, which then answers with its best point. A second one is raised.
    """
    with tempfile.TemporaryFile() as output:
        try:
            process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.PIPE,
                creationflags=NO_WINDOW,
            )
        except OSError as error:
            raise SunderError(f"cannot run {command[0]}: {error}") from error
        assert process.stdin and process.stderr
        log, interrupt = Log(process.stderr, tee), None
        try:
            try:
                log.follow()
            except KeyboardInterrupt as caught:
                interrupt = caught
                with contextlib.suppress(OSError):  # it may have ended
                    process.stdin.write(b"\n")  # --attached stops at this; a notebook interrupts only Python
                log.follow()
            process.wait()
        finally:
            process.kill()
            process.wait()
            process.stdin.close()
        output.seek(0)
        try:
            answer = json.load(output)
        except ValueError:
            raise interrupt or failure(process.returncode, log.text()) from None
    if answer["status"] == "error" and "sense" not in answer:  # it did not get as far as a model
        raise SunderError(answer["message"])
    return answer, log.text()


class Log:
    """Collects the program's log, and copies it to the streams in tee.

    A separate thread reads the log, since a read cannot be interrupted on Windows. The caller's own thread
    writes it out, since a notebook shows only that thread's output under the running cell.
    """

    def __init__(self, source: IO[bytes], tee: Sequence[TextIO]) -> None:
        self.tee = tee
        self.lines: list[str] = []
        self.pending: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.ended = False
        threading.Thread(target=self.read, args=(source,), daemon=True).start()

    def read(self, source: IO[bytes]) -> None:
        with source, open(source.fileno(), encoding="utf-8", errors="replace", closefd=False) as text:
            for line in text:
                self.lines.append(line)
                self.pending.put(line)
        self.ended = True
        self.pending.put("")

    def follow(self) -> None:
        """Returns when the log has ended."""
        while not self.ended or not self.pending.empty():
            with contextlib.suppress(queue.Empty):
                self.show(self.pending.get(timeout=0.1))

    def show(self, line: str) -> None:
        for stream in self.tee:
            try:
                stream.write(line)
            except UnicodeEncodeError:  # the stream cannot show one of the model's names
                stream.write(line.encode("ascii", "backslashreplace").decode())
            stream.flush()

    def text(self) -> str:
        return "".join(self.lines)
