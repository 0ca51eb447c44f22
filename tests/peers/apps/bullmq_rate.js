// For the benchmark: `bullmq_rate.js PORT JOBS` adds empty jobs with 1 KB of data, has a worker finish them all,
// and prints the jobs a second.
import { Queue, Worker } from "bullmq";

const CONCURRENCY = 50;
const [port, jobs] = process.argv.slice(2).map(Number);
const connection = { host: "127.0.0.1", port };
const data = { text: "v".repeat(1000) };

const queue = new Queue("jobs", { connection, defaultJobOptions: { removeOnComplete: true } });
const worker = new Worker("jobs", async () => {}, { connection, concurrency: CONCURRENCY });
await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);

let added = 0;
async function produce() {
  while (added++ < jobs) {
    await queue.add("job", data);
  }
}

let completed = 0;
const finished = new Promise((resolve, reject) => {
  worker.on("completed", () => ++completed === jobs && resolve());
  worker.on("error", reject);
});

const start = performance.now();
await Promise.all([finished, ...Array.from({ length: CONCURRENCY }, produce)]);
console.log((jobs * 1000) / (performance.now() - start));
await Promise.all([worker.close(), queue.close()]);
