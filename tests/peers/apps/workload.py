"""The job that the Python queues run. tests/peers/queues.tcl describes the workload."""

import os
import sys
import time
from pathlib import Path

PORT = int(os.environ["REDIS_PORT"])
FOLDER = Path(os.environ["JOB_FOLDER"])
DELAY_SECONDS = 2


def names_to_enqueue() -> list[str]:
    return sys.argv[2:]


def perform(name: str) -> str:
    started = FOLDER / f"{name}.started"
    is_first_attempt = not started.exists()
    started.touch()
    if name.startswith("flaky") and is_first_attempt:
        raise RuntimeError("the first attempt fails")
    while name == "held" and not (FOLDER / "release").exists():
        time.sleep(0.01)
    (FOLDER / f"{name}.done").touch()
    return name
