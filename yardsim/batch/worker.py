"""A local worker process: pickled trials in, pickled outcomes out. It ends when its input closes."""

from __future__ import annotations

import contextlib
import gc
import logging
import os
import pickle
import queue
import sys
import threading
from typing import Any, BinaryIO

from yardsim.garbage import OBJECTS_BETWEEN_COLLECTIONS


def serve() -> None:
    # The pipes move off the standard streams: a stray print must not garble them, and on Windows
    # a pending read of standard input blocks the loading of libraries.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    if "--tell" in sys.argv:
        logging.getLogger("yardsim").addHandler(logging.StreamHandler())
        logging.getLogger("yardsim").setLevel(logging.INFO)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    from yardsim.batch.trial import perform_packed

    trials: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, trials), daemon=True).start()
    with contextlib.suppress(OSError):
        while True:
            pickle.dump(perform_packed(trials.get()), outbox)
            outbox.flush()
    os._exit(0)


def _listen(inbox: BinaryIO, trials: queue.SimpleQueue[Any]) -> None:
    """The pipe closes with the parent, however that ends, and takes this process along in mid-run."""
    try:
        while True:
            trials.put(pickle.load(inbox))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
