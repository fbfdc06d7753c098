import type { ArmModel, Joints } from "../../arm/models.js";
import type { GripperSettings } from "../../controller/contracts/gripper.js";
import {
  MAX_EVENTS,
  MAX_SAMPLES,
  SAMPLE_PERIOD,
  type TrajectoryAction,
  type TrajectoryEvent,
} from "../../controller/contracts/trajectory.js";
import { OUTPUT_BANKS, type OutputBank, type Ports } from "../../controller/driver.js";
import type { FrameChoice } from "../../controller/targets.js";
import { shown } from "../../errors.js";
import { jumpBetween, mixed, type Recording } from "./recording.js";

/** A gripper on outputs is recorded by what those do, whoever sets them. Playback then waits for its fingers. */
function actionFor(
  bank: OutputBank,
  index: number,
  value: number,
  grippers: readonly GripperSettings[],
): TrajectoryAction[] {
  const isPort = (port?: { bank: string; index: number }): boolean => port?.bank === bank && port.index === index;
  for (const gripper of grippers) {
    if (!("output" in gripper)) continue;
    if (isPort(gripper.releaseOutput)) return [];
    if (isPort(gripper.output))
      return [{ grip: { name: gripper.name, action: value === gripper.output.level ? "close" : "open" } }];
  }
  return [{ output: { bank, index, value } }];
}

/** One recording while it is made. Readings come at any moments, and are put on an even grid of time. */
export class Take {
  /** Why nothing more can be added. */
  ending?: string;
  private readonly frames: Required<FrameChoice>;
  private readonly joints = new Float64Array(6 * MAX_SAMPLES);
  private readonly events: TrajectoryEvent[] = [];
  private readonly startedAt: number;
  private count = 1;
  private last: { time: number; joints: Joints };
  private ports: Ports;

  constructor(frames: Required<FrameChoice>, time: number, joints: Joints, ports: Ports) {
    this.frames = frames;
    this.startedAt = time;
    this.last = { time, joints };
    this.ports = ports;
    this.joints.set(joints);
  }

  get seconds(): number {
    return this.last.time - this.startedAt;
  }

  /** It ends on the last reading, whenever that came. */
  get recording(): Recording {
    const count = Math.min(this.count + 1, MAX_SAMPLES);
    this.joints.set(this.last.joints, 6 * (count - 1));
    return { period: SAMPLE_PERIOD, joints: this.joints.slice(0, 6 * count), events: this.events, ...this.frames };
  }

  read(model: ArmModel, time: number, joints: Joints): void {
    const { last } = this;
    if (time <= last.time || this.ending) return;
    this.ending = jumpBetween(model, last.joints, joints, Math.max(time - last.time, SAMPLE_PERIOD));
    for (; !this.ending && this.count * SAMPLE_PERIOD <= time - this.startedAt; this.count++) {
      const share = (this.startedAt + this.count * SAMPLE_PERIOD - last.time) / (time - last.time);
      this.joints.set(mixed(last.joints, joints, share), 6 * this.count);
      if (this.count === MAX_SAMPLES - 1)
        this.ending = `it has reached the limit of ${(this.count * SAMPLE_PERIOD) / 60} minutes`;
    }
    if (!this.ending || this.count === MAX_SAMPLES) this.last = { time, joints };
  }

  readPorts(ports: Ports, grippers: readonly GripperSettings[]): void {
    const before = this.ports;
    if (ports === before) return;
    this.ports = ports;
    for (const bank of OUTPUT_BANKS)
      for (const [i, value] of ports[bank].entries())
        if (value !== before[bank][i]) for (const action of actionFor(bank, i + 1, value, grippers)) this.note(action);
  }

  note(action: TrajectoryAction): void {
    if (this.events.length < MAX_EVENTS) this.events.push({ seconds: Number(shown(this.seconds)), ...action });
    if (this.events.length === MAX_EVENTS) this.ending ??= `it has reached the limit of ${MAX_EVENTS} events`;
  }
}
