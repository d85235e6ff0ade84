"""The child's main loop: one JSON message a line, on standard input and output."""

from __future__ import annotations

import json
import os
import signal
import threading
from contextvars import copy_context
from queue import SimpleQueue
from typing import BinaryIO

from .calls import Message, answer_call
from .process_settings import prepare_process


def serve() -> None:
    """Answer calls until the parent goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl+C means
    # Take both pipes for ourselves: whatever a library prints goes to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: SimpleQueue[Message] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    lock = threading.Lock()

    def send(message: Message) -> None:
        line = json.dumps(message).encode() + b"\n"
        with lock:
            replies.write(line)
            replies.flush()

    send({"type": "started"})
    prepare_process()
    while True:
        copy_context().run(answer_call, inbox.get(), send, inbox.get)


def _listen(requests: BinaryIO, inbox: SimpleQueue[Message]) -> None:
    try:
        for line in requests:
            inbox.put(json.loads(line))
    finally:
        os._exit(0)  # scratch folders clean up after themselves
