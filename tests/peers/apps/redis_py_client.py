"""What programs do with redis-py. The argument names one check, which prints "ok" if it holds."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

from redis import Redis, WatchError
from redis.exceptions import LockNotOwnedError


def connect() -> Redis:
    return Redis("127.0.0.1", int(os.environ["REDIS_PORT"]), client_name="redis-py", socket_timeout=30)


def pipelines(client: Redis) -> None:
    for transaction in (True, False):
        client.delete("count")
        pipeline = client.pipeline(transaction=transaction)
        for _ in range(1000):
            pipeline.incr("count")
        assert pipeline.execute() == list(range(1, 1001))
    with client.pipeline() as pipeline:
        pipeline.watch("count")
        connect().incr("count")
        pipeline.multi()
        pipeline.set("count", 0)
        try:
            pipeline.execute()
        except WatchError:
            pass
    assert client.get("count") == b"1001"


def locks(client: Redis) -> None:
    def add_under_lock(_: int) -> None:
        with client.lock("guard", timeout=30, sleep=0.001):
            client.set("total", int(client.get("total") or 0) + 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_under_lock, range(100)))
    assert client.get("total") == b"100"
    lock = client.lock("guard", timeout=30)
    assert lock.acquire() and lock.extend(100) and client.ttl("guard") > 100
    assert not client.lock("guard").acquire(blocking=False)
    client.set("guard", "another owner")
    try:
        lock.release()
    except LockNotOwnedError:
        return
    raise AssertionError("a lock was released by a client that had lost it")


def pubsub(client: Redis) -> None:
    subscriber = client.pubsub()
    subscriber.subscribe("news")
    subscriber.psubscribe("n*")
    messages = subscriber.listen()
    assert [next(messages)["type"] for _ in range(2)] == ["subscribe", "psubscribe"]
    assert client.publish("news", b"\x00\xff") == 2
    received = [next(messages) for _ in range(2)]
    assert [(each["type"], each["data"]) for each in received] == [
        ("message", b"\x00\xff"),
        ("pmessage", b"\x00\xff"),
    ]


def introspection(client: Redis) -> None:
    client.set("key", "value")
    assert client.info("everything")["db0"]["keys"] == client.dbsize()
    assert client.client_info()["name"] == "redis-py"
    assert "redis-py" in [each["name"] for each in client.client_list()]
    assert client.config_get("appendonly") == {"appendonly": "yes"}
    assert client.command()["get"]["first_key_pos"] == 1
    assert client.memory_stats()["keys.count"] == client.dbsize()
    assert list(client.scan_iter("k*")) == [b"key"]
    client.config_set("slowlog-log-slower-than", 0)
    client.get("key")
    assert client.slowlog_get(1)[0]["command"] == b"GET key"
    assert "on" in client.acl_getuser("default")["flags"]


if __name__ == "__main__":
    checks = {check.__name__: check for check in (pipelines, locks, pubsub, introspection)}
    checks[sys.argv[1]](connect())
    print("ok")
