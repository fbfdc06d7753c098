import { it } from "vitest";
import { chromium } from "../support/programs.js";
import { doFirstJob } from "./first-job.js";

it.skipIf(!chromium)("a first job, from the first jog to a cleared alarm", { timeout: 300_000 }, () => doFirstJob());
