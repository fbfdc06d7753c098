import * as z from "zod";
import { command } from "../command-parts.js";
import { type Bank, PORT_COUNTS } from "../driver.js";
import { pointName } from "../point.js";
import { between, listOf, magnitude } from "../validation.js";

const BANKS = Object.keys(PORT_COUNTS) as [Bank, ...Bank[]];
const PORT_TOTAL = Object.values(PORT_COUNTS).reduce((sum: number, count) => sum + count, 0);
const port = { bank: z.enum(BANKS), index: magnitude };

export const COMMANDS = {
  /** Null takes the name away. */
  namePort: command("programmer", { ...port, name: pointName.nullable() }),
  listPortNames: command("observer", {}),
  /** The oldest samples whose time is above `after`. */
  readTelemetry: command("observer", { after: between(0, Number.MAX_SAFE_INTEGER).optional() }),
  runLog: command("observer", {}),
};

export const PARTS = {
  portNames: listOf(
    z
      .strictObject({ ...port, name: pointName })
      .refine(({ bank, index }) => Number.isInteger(index) && index >= 1 && index <= PORT_COUNTS[bank], "a port"),
    `a list of at most ${PORT_TOTAL} names`,
    (count) => count <= PORT_TOTAL,
  ),
};

export type PortName = z.output<typeof PARTS.portNames>[number];

export interface TelemetrySample {
  /** The robot's time, in seconds since the controller started. */
  readonly t: number;
  /** deg/s, the mean since the sample before. Each field is absent while the arm does not give it. */
  readonly speed?: readonly number[];
  /** N·m, as measured. */
  readonly torque?: readonly number[];
  /** N and N·m along the flange's axes. */
  readonly force?: readonly number[];
}

export const LOG_EVENTS = [
  "started",
  "connected",
  "disconnected",
  "poweredOn",
  "poweredOff",
  "enabled",
  "disabled",
  "paused",
  "resumed",
  "stop",
  "speed",
  "controlMode",
  "owner",
  "programBegan",
  "programEnded",
  "programFailed",
  "alarm",
  "alarmCleared",
  "warning",
] as const;

export const logEntry = z.object({
  /** ISO 8601. */
  time: z.string(),
  event: z.enum(LOG_EVENTS),
  /** The name, value or message that goes with the event. */
  detail: z.string().optional(),
  /** The owner whose command caused it. */
  by: z.string().optional(),
});

export type LogEntry = z.output<typeof logEntry>;

export interface Contract {
  results: {
    listPortNames: { readonly names: readonly PortName[] };
    /** `now` is the robot's time. There are more samples to fetch if the last is far behind it. */
    readTelemetry: { readonly now: number; readonly samples: readonly TelemetrySample[] };
    /** Oldest first. */
    runLog: { readonly entries: readonly LogEntry[] };
  };
  status: object;
  event: never;
}
