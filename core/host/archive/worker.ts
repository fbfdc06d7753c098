/** The entry of a thread that does one job on a cell's archive, and ends. */
import { parentPort, workerData } from "node:worker_threads";
import { answerTo } from "../answers.js";
import { doArchiveJob } from "./jobs.js";
import type { ArchiveJob } from "./protocol.js";

void answerTo(0, () => doArchiveJob(workerData as ArchiveJob)).then((answer) => parentPort?.postMessage(answer));
