"""RQ: `rq_app.py enqueue NAME ...` or `rq_app.py work`."""

import sys
from datetime import timedelta

from redis import Redis, backoff, exceptions, retry
from rq import Queue, Retry, Worker

from workload import DELAY_SECONDS, PORT, names_to_enqueue, perform


def enqueue(queue: Queue) -> None:
    for name in names_to_enqueue():
        if name.startswith("delayed"):
            queue.enqueue_in(timedelta(seconds=DELAY_SECONDS), perform, name)
        else:
            queue.enqueue(perform, name, retry=Retry(max=3, interval=DELAY_SECONDS))


if __name__ == "__main__":
    # Without these, RQ's scheduler ends for good if it finds the server down.
    patience = retry.Retry(backoff.ConstantBackoff(0.1), 300)
    outages = [OSError, exceptions.ConnectionError]
    connection = Redis("127.0.0.1", PORT, retry=patience, retry_on_error=outages)
    jobs = Queue(connection=connection)
    if sys.argv[1] == "enqueue":
        enqueue(jobs)
    else:
        Worker([jobs], connection=connection).work(with_scheduler=True)
