// What programs do with node-redis on RESP3 and with ioredis. The argument names one check, which prints "ok".
import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import IoRedis from "ioredis";
import { createClient } from "redis";

const address = { host: "127.0.0.1", port: Number(process.env.REDIS_PORT) };
const connectResp3 = (options) => createClient({ RESP: 3, socket: address, ...options }).connect();

async function resp3Types() {
  const client = await connectResp3({ database: 2, name: "node-redis" });
  await client.hSet("user", { name: "ann", age: 7 });
  assert.deepEqual({ ...(await client.hGetAll("user")) }, { name: "ann", age: "7" });
  await client.zAdd("ranks", [{ score: 1.5, value: "a" }, { score: Infinity, value: "b" }]);
  assert.deepEqual((await client.zRangeWithScores("ranks", 0, -1)).map((each) => each.score), [1.5, Infinity]);
  assert.equal(await client.get("missing"), null);
  assert.deepEqual(await client.multi().sAdd("tags", "x").sMembers("tags").exec(), [1, ["x"]]);
  await client.xGroupCreate("events", "readers", "$", { MKSTREAM: true });
  const id = await client.xAdd("events", "*", { kind: "login" });
  assert.match(JSON.stringify(await client.xReadGroup("readers", "one", { key: "events", id: ">" })), /login/);
  assert.equal(await client.xAck("events", "readers", id), 1);
  const { name, db, resp } = await client.clientInfo();
  assert.deepEqual([name, db, resp], ["node-redis", 2, 3]);
}

async function resp3Pushes() {
  const client = await connectResp3({ clientSideCache: {} });
  const other = await connectResp3();
  await other.set("cached", "old");
  assert.equal(await client.get("cached"), "old");
  await other.set("cached", "new");
  while ((await client.get("cached")) !== "new") {
    await sleep(5);
  }
  const messages = new EventTarget();
  await other.subscribe("news", (text) => messages.dispatchEvent(new Event(text)));
  await Promise.all([once(messages, "hello"), client.publish("news", "hello")]);
}

async function ioredisCommands() {
  const client = new IoRedis({ ...address, enableAutoPipelining: true });
  const counts = await Promise.all(Array.from({ length: 1000 }, () => client.incr("count")));
  assert.equal(counts.at(-1), 1000);
  const [[error], [, count]] = await client.multi().lpush("count", "x").incr("count").exec();
  assert.match(error.message, /^WRONGTYPE/);
  assert.equal(count, 1001);
  client.defineCommand("swap", { numberOfKeys: 1, lua: "return redis.call('GETSET', KEYS[1], ARGV[1])" });
  assert.equal(await client.swap("count", "a"), "1001");
  await client.script("FLUSH");
  assert.equal(await client.swap("count", "b"), "a");
  assert.deepEqual((await client.scanStream({ match: "cou*" }).toArray()).flat(), ["count"]);
}

async function ioredisReconnection() {
  const client = new IoRedis(address);
  const subscriber = new IoRedis(address);
  await subscriber.subscribe("news");
  const id = (await client.client("LIST")).match(/^id=(\d+) .* sub=1 /m)[1];
  await Promise.all([once(subscriber, "ready"), client.client("KILL", "ID", id)]);
  const received = once(subscriber, "message");
  while ((await client.publish("news", "again")) === 0) {
    await sleep(5);
  }
  assert.deepEqual(await received, ["news", "again"]);
}

await { resp3Types, resp3Pushes, ioredisCommands, ioredisReconnection }[process.argv[2]]();
console.log("ok");
process.exit(0);
