/** What has happened to the arm, and at whose command. */
import type { Caller, CheckedCommand, CommandType } from "../../controller/commands.js";
import type { LogEntry } from "../../controller/contracts/monitor.js";
import type { CommandHandlers, Feature, FeatureHost } from "../../controller/feature.js";
import type { ControllerEvent, Status } from "../../controller/status.js";
import { messageOf } from "../../errors.js";
import { LogFile } from "./log-file.js";

const ENTRIES_KEPT = 500;
const LONGEST_TEXT = 500;
const SAVE_SECONDS = 2;
/** A real arm takes many seconds to power on. A change that comes later than this is not put down to the command. */
const LONGEST_DELAY_SECONDS = 30;

type LogEvent = LogEntry["event"];

const CAUSES: { readonly [Type in CommandType]?: readonly LogEvent[] } = {
  powerOn: ["poweredOn"],
  powerOff: ["poweredOff", "disabled"],
  enable: ["enabled"],
  disable: ["disabled"],
  pause: ["paused"],
  resume: ["resumed"],
  setSpeed: ["speed"],
  setMode: ["controlMode"],
  beginProgram: ["programBegan"],
  clearAlarm: ["alarmCleared"],
  emergencyStop: ["alarm"],
};

export class RunLog implements Feature {
  readonly commands: CommandHandlers = {
    runLog: async () => ({ entries: [...(await this.earlier), ...this.entries].slice(-ENTRIES_KEPT) }),
  };
  private readonly host: FeatureHost;
  private readonly file?: LogFile;
  /** From before this start. */
  private readonly earlier: Promise<LogEntry[]>;
  private readonly entries: LogEntry[] = [];
  private unsaved = 0;
  private savedAt = 0;
  private saves: Promise<unknown>;
  private hasWarned = false;
  private readonly causes = new Map<LogEvent, { readonly by: string; readonly at: number }>();
  private before?: Status;
  private lastOwner?: string;

  constructor(host: FeatureHost) {
    this.host = host;
    this.file = host.cellFolder === undefined ? undefined : new LogFile(host.cellFolder);
    this.earlier = this.file?.read(ENTRIES_KEPT) ?? Promise.resolve([]);
    this.saves = this.earlier;
    this.note("started", host.model().name);
  }

  tick(): void {
    if (this.unsaved > 0 && this.host.now() - this.savedAt >= SAVE_SECONDS) this.save();
  }

  onCommand(command: CheckedCommand, { owner: by }: Caller): void {
    const { host } = this;
    // The first command may come before the first status event, and what it changes must still show.
    this.before ??= host.status();
    for (const event of CAUSES[command.type] ?? []) this.causes.set(event, { by, at: host.now() });
    if (command.type === "stop") this.note("stop", undefined, by);
    if ((command.type === "endProgram" || command.type === "stopProgram") && command.error !== undefined)
      this.note("programFailed", command.error);
  }

  onEvent(event: ControllerEvent): void {
    if (event.type === "alarm") this.note("alarm", `${event.alarm.code}: ${event.alarm.message}`);
    if (event.type === "warning") this.note("warning", event.message);
    if (event.type !== "status") return;
    if (this.before) this.noteChanges(this.before, event.status);
    this.before = event.status;
  }

  async close(): Promise<void> {
    if (this.unsaved > 0) this.save();
    await this.saves;
  }

  private noteChanges(before: Status, now: Status): void {
    const { link, powered, enabled, mode, speed, control, program, owner } = now;
    if (link && link.connected !== before.link?.connected)
      this.note(link.connected ? "connected" : "disconnected", link.problem?.message);
    if (now.alarms.length === 0 && before.alarms.length > 0) this.note("alarmCleared");
    if (powered !== before.powered) this.note(powered ? "poweredOn" : "poweredOff");
    if (enabled !== before.enabled) this.note(enabled ? "enabled" : "disabled");
    if (mode === "paused" && before.mode !== "paused") this.note("paused");
    if (mode !== "paused" && before.mode === "paused" && now.run === before.run) this.note("resumed");
    if (speed !== before.speed) this.note("speed", String(speed));
    if (control.mode !== before.control.mode) this.note("controlMode", control.mode);
    if (program !== before.program && before.program !== null) this.note("programEnded", before.program);
    if (program !== before.program && program !== null) this.note("programBegan", program);
    // A flow takes the arm afresh for each move, so only a change of hands is worth a line.
    if (owner !== null && owner !== this.lastOwner && program === null) this.note("owner", owner);
    this.lastOwner = owner ?? this.lastOwner;
  }

  private note(event: LogEvent, detail?: string, by = this.causeOf(event)): void {
    const { entries } = this;
    const time = this.host.clock.date().toISOString();
    entries.push({ time, event, detail: detail?.slice(0, LONGEST_TEXT), by: by?.slice(0, LONGEST_TEXT) });
    if (entries.length > ENTRIES_KEPT) entries.shift();
    this.unsaved++;
  }

  private causeOf(event: LogEvent): string | undefined {
    const cause = this.causes.get(event);
    this.causes.delete(event);
    return cause && this.host.now() - cause.at <= LONGEST_DELAY_SECONDS ? cause.by : undefined;
  }

  private save(): void {
    const { host, file } = this;
    const entries = this.entries.slice(-this.unsaved);
    this.unsaved = 0;
    this.savedAt = host.now();
    if (!file) return;
    this.saves = this.saves
      .then(() => file.append(entries))
      .catch((error: unknown) => {
        if (!this.hasWarned) host.emit({ type: "warning", message: `The run log was not saved. ${messageOf(error)}` });
        this.hasWarned = true;
      });
  }
}
