import type { Format, Reply, Source } from "./format.js";
import type { Entry } from "./outbox.js";
import type { Reports } from "./reports.js";
import type { Session, Will } from "./session.js";
import { type MqttSettings, topicLevel } from "./settings.js";
import { count, EMPTY_ENTRY_METRICS, entryMetrics, flag, reportMetrics, text } from "./sparkplug-metrics.js";
import { decodeWrites, encodePayload, type Metric } from "./sparkplug-payload.js";

const NAMESPACE = "spBv1.0";
const REBIRTH = "Node Control/Rebirth";
/** Both sequence numbers wrap here. */
const WRAP = 256;
const LARGEST_MESSAGE_BYTES = 65_536;

/** Keeps the number of the next session over a restart. */
export interface SessionCounter {
  readonly next: number;
  save(next: number): void;
}

function hostStateOf(payload: Buffer): { online: boolean; timestamp: number } | undefined {
  try {
    const state = JSON.parse(payload.toString());
    return typeof state.online === "boolean" && typeof state.timestamp === "number" ? state : undefined;
  } catch {
    return undefined;
  }
}

/** The cell as an edge node of Sparkplug B 3.0, without devices or aliases. */
export class SparkplugFormat implements Format {
  readonly commandTopic: string;
  private readonly settings: MqttSettings;
  private readonly source: Source;
  private readonly counter: SessionCounter;
  private nextBdSeq: number;
  private bdSeq = 0;
  private seq = 0;
  private isBorn = false;
  /** The host's latest timestamp. An older STATE is the will of a session that it has replaced. */
  private hostTime = 0;
  private readonly sent = new Map<string, Metric["value"]>();

  constructor(settings: MqttSettings, source: Source, counter: SessionCounter) {
    this.settings = settings;
    this.source = source;
    this.counter = counter;
    this.nextBdSeq = counter.next;
    this.commandTopic = this.topic("NCMD");
  }

  will(): Will {
    return { topic: this.topic("NDEATH"), payload: encodePayload([count("bdSeq", this.nextBdSeq)]), retain: false };
  }

  async open(session: Session): Promise<Reports> {
    const { primaryHost } = this.settings;
    this.isBorn = false;
    this.bdSeq = this.nextBdSeq;
    this.nextBdSeq = (this.bdSeq + 1) % WRAP;
    this.counter.save(this.nextBdSeq);
    await session.listen(this.commandTopic, (payload, isRetained) => this.receive(session, payload, isRetained));
    if (primaryHost) await this.awaitHost(session, primaryHost);
    return this.announce(session);
  }

  report(session: Session, due: Partial<Reports>): void {
    const changed = reportMetrics(due).filter(({ name, value }) => this.sent.get(name) !== value);
    if (changed.length > 0) this.publish(session, "NDATA", changed);
  }

  /** Sparkplug allows data only at QoS 0, which the broker does not confirm. */
  async deliver(session: Session, entry: Entry, isLate: boolean): Promise<void> {
    this.publish(session, "NDATA", entryMetrics(entry, isLate));
    await session.roundTrip();
  }

  async reply(session: Session, reply: Reply): Promise<void> {
    if (this.isBorn) this.publish(session, "NDATA", [text("reply", JSON.stringify(reply))]);
    await session.roundTrip();
  }

  private topic(verb: string): string {
    const { group = "dobot-cr", cell } = this.settings;
    return `${NAMESPACE}/${topicLevel(group)}/${verb}/${topicLevel(cell)}`;
  }

  private publish(session: Session, verb: string, metrics: readonly Metric[]): void {
    session.send(this.topic(verb), encodePayload(metrics, this.seq));
    this.seq = (this.seq + 1) % WRAP;
    for (const { name, value } of metrics) this.sent.set(name, value);
  }

  private announce(session: Session): Reports {
    const reports = this.source.reports();
    const own = [count("bdSeq", this.bdSeq), flag(REBIRTH, false), text("command", ""), text("reply", "")];
    this.seq = 0;
    this.isBorn = true;
    this.publish(session, "NBIRTH", [...own, ...reportMetrics(reports), ...EMPTY_ENTRY_METRICS]);
    return reports;
  }

  private awaitHost(session: Session, host: string): Promise<void> {
    this.source.onWaiting();
    let wasOnline = false;
    return new Promise((resolve, reject) => {
      const onState = (payload: Buffer): void => {
        const state = hostStateOf(payload);
        if (!state || state.timestamp < this.hostTime) return;
        this.hostTime = state.timestamp;
        wasOnline ||= state.online;
        if (state.online) resolve();
        else if (wasOnline) {
          this.isBorn = false;
          void session.leave(new Error(`The primary host ${host} has gone offline.`));
        }
      };
      session.listen(`${NAMESPACE}/STATE/${topicLevel(host)}`, onState).catch(reject);
      void session.ended.then(reject);
    });
  }

  private receive(session: Session, payload: Buffer, isRetained: boolean): void {
    if (payload.length > LARGEST_MESSAGE_BYTES) return;
    let writes: ReturnType<typeof decodeWrites>;
    try {
      writes = decodeWrites(payload);
    } catch {
      const error = { code: "INVALID_INPUT", message: "The NCMD is no Sparkplug B payload." };
      this.reply(session, { id: null, status: "refused", error }).catch(() => undefined);
      return;
    }
    const asksRebirth = writes.some(([name, value]) => name === REBIRTH && value === true);
    if (asksRebirth && this.isBorn && !isRetained) session.dropOnError(() => this.announce(session));
    for (const [name, value] of writes)
      if (name === "command" && typeof value !== "boolean") this.source.onCommand(value, isRetained);
  }
}
