// BullMQ: `bullmq_app.js enqueue NAME ...` or `bullmq_app.js work`. tests/peers/queues.tcl describes the workload.
import { existsSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue, Worker } from "bullmq";

const DELAY_MS = 2000;
const folder = process.env.JOB_FOLDER;
const connection = { host: "127.0.0.1", port: Number(process.env.REDIS_PORT) };

async function perform({ name }) {
  const isFirstAttempt = !existsSync(`${folder}/${name}.started`);
  writeFileSync(`${folder}/${name}.started`, "");
  if (name.startsWith("flaky") && isFirstAttempt) {
    throw new Error("the first attempt fails");
  }
  while (name === "held" && !existsSync(`${folder}/release`)) {
    await sleep(10);
  }
  writeFileSync(`${folder}/${name}.done`, "");
  return { name };
}

const [action, ...names] = process.argv.slice(2);
if (action === "enqueue") {
  const queue = new Queue("jobs", { connection });
  for (const name of names) {
    const delay = name.startsWith("delayed") ? DELAY_MS : 0;
    await queue.add(name, { name }, { delay, attempts: 3, backoff: { type: "fixed", delay: DELAY_MS } });
  }
  await queue.close();
} else {
  new Worker("jobs", perform, { connection }).on("error", (error) => console.error(error.message));
}
