"""Celery, with the server as broker and result store: `celery_app.py enqueue NAME ...` or `work`."""

import sys

from celery import Celery

from workload import DELAY_SECONDS, PORT, names_to_enqueue, perform

app = Celery(broker=f"redis://127.0.0.1:{PORT}/0", backend=f"redis://127.0.0.1:{PORT}/1")
# What a worker holds when its connection breaks is offered again after the visibility timeout.
app.conf.broker_transport_options = {"visibility_timeout": DELAY_SECONDS + 1}
app.conf.task_acks_late = True


@app.task(name="job", autoretry_for=(RuntimeError,), default_retry_delay=DELAY_SECONDS)
def job(name: str) -> str:
    return perform(name)


if __name__ == "__main__":
    if sys.argv[1] == "enqueue":
        for job_name in names_to_enqueue():
            job.apply_async([job_name], countdown=DELAY_SECONDS if job_name.startswith("delayed") else None)
    else:
        app.worker_main(["worker", "--pool=solo", "--hostname=test@localhost", "--loglevel=info"])
