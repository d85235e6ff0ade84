"""The two ways to reach the engine: a child process, or a thread where none can be started."""

from __future__ import annotations

import json
import site
import sys
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from subprocess import PIPE  # nosec B404 # a constant
from typing import IO, cast

from ..errors import CancelledError, RoofluxError
from ..jobs.run import out_of_memory
from ..text import tr
from .calls import Message, answer_call
from .interpreter import start_python

_BOOT = Path(__file__).with_name("boot.py")
_PACKAGE = __name__.partition(".processing.")[0]
_CLEAN_UP_S = 1.0
_SIGKILL = 9


class ProcessChannel:
    """A child process. `messages` ends with one of type ``ended``."""

    def __init__(self, interpreter: Path, library_folders: Sequence[Path]) -> None:
        arguments = [str(_BOOT), _PACKAGE, *map(str, library_folders)]
        self._process = start_python(interpreter, arguments, stdin=PIPE, stdout=PIPE, stderr=PIPE)
        self._input = cast(IO[bytes], self._process.stdin)
        self._last_output: deque[str] = deque(maxlen=40)
        self.messages: SimpleQueue[Message] = SimpleQueue()
        self._output_reader = threading.Thread(target=self._read_output, daemon=True)
        self._output_reader.start()
        threading.Thread(target=self._read_messages, daemon=True).start()

    def send(self, message: Message) -> None:
        with suppress(OSError, ValueError):  # the child is gone, as `messages` will tell
            self._input.write(json.dumps(message).encode() + b"\n")
            self._input.flush()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._input.close()
        self._output_reader.join(_CLEAN_UP_S)  # until its scratch folders are gone

    def output(self) -> str:
        """The last lines that libraries printed."""
        return "\n".join(self._last_output)

    def failure(self) -> RoofluxError:
        """Why the child ended by itself."""
        code = self._process.wait()
        if code == -_SIGKILL:
            killed = tr("The calculation was killed, most likely for this reason: {reason}")
            return RoofluxError(killed.format(reason=out_of_memory()))
        last_line = self._last_output[-1] if self._last_output else ""
        return RoofluxError(
            tr(
                "The calculation crashed with code {code}. QGIS and your files are unharmed. "
                "Check the inputs and the free memory. {output}"
            ).format(code=code, output=last_line)
        )

    def _read_messages(self) -> None:
        with cast(IO[bytes], self._process.stdout) as lines:
            for line in lines:
                # A sitecustomize may print before the child has taken the pipe for itself.
                with suppress(ValueError):
                    if line.startswith(b'{"type"'):
                        self.messages.put(json.loads(line))
        self.messages.put({"type": "ended"})

    def _read_output(self) -> None:
        with cast(IO[bytes], self._process.stderr) as lines:
            for line in lines:
                self._last_output.append(line.decode(errors="replace").rstrip())


class ThreadChannel:
    """A new Python thread for each call: pyproj can crash in threads that Qt reuses."""

    def __init__(self, library_folders: Sequence[Path]) -> None:
        # Behind QGIS's own libraries, which this process shares with everything else.
        for folder in map(str, library_folders):
            if folder not in sys.path:
                site.addsitedir(folder)
        self.messages: SimpleQueue[Message] = SimpleQueue()
        self._answers: SimpleQueue[Message | None] = SimpleQueue()
        self._closed = threading.Event()
        self._thread: threading.Thread | None = None

    def send(self, message: Message) -> None:
        if "answer" in message:
            self._answers.put(message)
            return
        arguments = (message, self.messages.put, self._receive, self._closed.is_set)
        self._thread = threading.Thread(target=answer_call, args=arguments, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._answers.put(None)
        self.messages.put({"type": "ended"})
        if self._thread:
            self._thread.join(_CLEAN_UP_S)

    def output(self) -> str:
        return ""

    def failure(self) -> RoofluxError:
        return CancelledError(tr("Cancelled."))

    def _receive(self) -> Message:
        answer = self._answers.get()
        if answer is None:
            raise self.failure()
        return answer
