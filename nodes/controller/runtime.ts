import { join } from "node:path";
import type { Node, NodeAPI, NodeDef } from "node-red";
import {
  type ControllerEvent,
  ControllerHost,
  type Link,
  messageOf,
  ProductionMeter,
  RobotError,
} from "../../core/index.js";
import { isDeploying } from "../gateway/journal.js";
import { type Fields, withDefaults } from "../shared/fields.js";
import { folderName } from "../shared/folder-name.js";
import { hostOptionsOf } from "./options.js";
import { startForPlc } from "./remote-start.js";

type Listener = (event: ControllerEvent) => void;

export interface ControllerNode extends Node {
  /** Counts the stops that nodes have asked for, before the worker has heard of them. */
  stops: number;
  /** When the arm last had an owner, by `performance.now()`. */
  usedAt: number;
  cellFolder?: string;
  production: ProductionMeter;
  /** The program nodes that a PLC's start signal starts. */
  remoteStarts: Set<Node>;
  fields: Fields<"controller">;
  subscribers: Set<Listener>;
  /** Throws if the controller's settings did not let it start. */
  host(): ControllerHost;
  /** The listener first gets the present status, if there is one. Returns the way to leave. */
  subscribe(listener: Listener): () => void;
}

export function cellFolderOf({ settings: { userDir } }: NodeAPI, id: string): string | undefined {
  return userDir ? join(userDir, "dobot-cr", "cells", folderName(id)) : undefined;
}

/** Every controller node from its start to its close, also those inside subflows. */
export const runningControllers = new Set<ControllerNode>();

export function registerController(RED: NodeAPI): void {
  RED.nodes.registerType("dobot-cr-controller", function (this: ControllerNode, config: NodeDef) {
    RED.nodes.createNode(this, config);
    const fields = withDefaults("controller", config);
    const cellFolder = cellFolderOf(RED, this.id);
    const production = new ProductionMeter(cellFolder, (message) => this.warn(message));
    const listeners = new Set<Listener>();
    /** Each is logged once until the link has been up again, however often it is retried. */
    const linkProblems = new Set(["connecting"]);
    const logLink = ({ problem, firmware }: Link): void => {
      if (problem && !linkProblems.has(problem.cause) && problem.cause !== "connecting") this.warn(problem.message);
      if (problem) linkProblems.add(problem.cause);
      else if (linkProblems.size > 0) this.log(`Connected to ${fields.address}, firmware ${firmware}.`);
      if (!problem) linkProblems.clear();
    };
    let hadOwner = false;
    const noteUse = (hasOwner: boolean): void => {
      if (hasOwner || hadOwner) this.usedAt = performance.now();
      hadOwner = hasOwner;
    };
    const onEvent: Listener = (event) => {
      if (event.type === "status") noteUse(event.status.owner !== null);
      if (event.type === "remoteStart") startForPlc(this, event);
      if (event.type === "warning") this.warn(event.message);
      if (event.type === "status") production.observe(event.status);
      if (event.type === "status" && event.status.link) logLink(event.status.link);
      if (event.type === "alarm") this.warn(`${event.alarm.code}: ${event.alarm.message}`);
      for (const listener of listeners) listener(event);
    };

    let host: ControllerHost | undefined;
    let failure = "";
    try {
      if (!cellFolder) this.warn("Node-RED has no user directory, so points, frames and settings will not be kept.");
      host = new ControllerHost({
        ...hostOptionsOf(fields),
        onEvent,
        cellFolder,
        isHeld: isDeploying(RED),
      });
    } catch (error) {
      failure = `The controller did not start: ${messageOf(error)}`;
      this.error(failure);
    }

    this.cellFolder = cellFolder;
    this.fields = fields;
    this.production = production;
    this.remoteStarts = new Set();
    this.stops = 0;
    this.usedAt = Number.NEGATIVE_INFINITY;
    this.subscribers = listeners;
    this.host = () => {
      if (!host) throw new RobotError("NO_CONTROLLER", failure);
      return host;
    };
    this.subscribe = (listener) => {
      listeners.add(listener);
      if (host?.status) listener({ type: "status", status: host.status });
      return () => listeners.delete(listener);
    };
    runningControllers.add(this);
    this.on("close", (done: () => void) => {
      runningControllers.delete(this);
      void Promise.resolve(host?.close())
        .then(() => production.close())
        .then(() => done());
    });
  });
}
