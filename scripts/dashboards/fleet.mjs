// What is known of each cell. Anyone may publish, so only checked fields of bounded size are kept.
export const MOST_CELLS = 20_000;
export const MOST_BYTES = 16_384;
export const ROWS_PER_PAGE = 50;
export const MOST_ALARMS = 20;
/** A resting cell sends only its production figures, every 10 s unless its mqtt node says otherwise. */
export const STALE_MS = 35_000;

const TOPIC = /^dobot-cr\/([^/]{1,600})\/(online|state|production|alarm)$/;
const MODES = ["offline", "off", "disabled", "idle", "running", "jogging", "dragging", "paused", "stopping", "alarm"];
/** In the order of the list: what needs attention comes first. */
const CONDITIONS = ["alarm", "offline", "stale", "stopped", "running", "idle"];

/**
 * @typedef {{name: string, heardAt: number, online?: boolean, state?: any, production?: any}} Cell
 * @typedef {{topic?: unknown, payload: Buffer, retain?: boolean}} Message
 */

/** A copy, since a slice would keep the whole text in memory. @param {unknown} value @param {number} most @returns {string} */
function text(value, most) {
  if (typeof value !== "string") return "";
  const kept = value.slice(0, most).replace(/[\p{Cc}\p{Bidi_Control}]/gu, "\ufffd");
  return [...kept, value.length > most ? "…" : ""].join("");
}

/** @param {unknown} value @param {number} least @param {number} most @returns {number | null} */
const number = (value, least, most) => (typeof value === "number" && value >= least && value <= most ? value : null);

/** @param {unknown} value @returns {number | null} */
const timeOf = (value) => (typeof value === "string" ? number(Date.parse(value), 0, Infinity) : null);

/** @param {string} level @returns {string} */
function nameOf(level) {
  try {
    return text(decodeURIComponent(level), 200);
  } catch {
    return text(level, 200);
  }
}

/** Each gives what is kept of a payload, or undefined if it is not one. @type {Record<string, (json: any) => any>} */
const READERS = {
  online: (json) => (typeof json === "boolean" ? json : undefined),
  state(json) {
    if (!MODES.includes(json?.mode)) return undefined;
    const position = [0, 1, 2].map((axis) => number(json.pose?.[axis], -1e5, 1e5));
    return {
      mode: json.mode,
      model: text(json.model, 16),
      simulated: json.simulated === true,
      stale: json.stale === true,
      position: position.includes(null) ? null : position,
      alarm: Array.isArray(json.alarms) ? text(json.alarms[0], 40) : "",
    };
  },
  production(json) {
    if (number(json?.cycles, 0, 1e12) === null) return undefined;
    const cycleSeconds = number(json.lastCycleSeconds, 0, 1e9);
    return { cycles: json.cycles, cycleSeconds, availability: number(json.availability, 0, 1) };
  },
  alarm(json) {
    if (typeof json?.code !== "string") return undefined;
    const [code, message] = [text(json.code, 40), text(json.message, 200)];
    return { time: timeOf(json.time), seq: number(json.seq, 0, Infinity), code, message };
  },
};

export class Fleet {
  /** By the level of the topic. @type {Map<string, Cell>} */
  cells = new Map();
  /** By name. Undefined after a cell has come or gone. @type {Cell[] | undefined} */
  sorted;
  /** The latest first. @type {any[]} */
  alarms = [];
  counts = { received: 0, unreadable: 0, beyondLimit: 0 };
  isConnected = false;

  /** @param {Message} message @param {number} now @returns {void} */
  hear({ topic, payload, retain }, now) {
    this.isConnected = true;
    this.counts.received++;
    const [, key, kind] = TOPIC.exec(String(topic)) ?? [];
    if (key && payload.length === 0) return this.clear(key, kind);
    let json;
    try {
      if (key && payload.length <= MOST_BYTES) json = JSON.parse(payload.toString());
    } catch {
      // It is counted below.
    }
    const kept = json === undefined ? undefined : READERS[kind](json);
    if (kept === undefined) return void this.counts.unreadable++;
    if (kind === "alarm") return this.addAlarm({ name: nameOf(key), ...kept });
    const cell = this.cells.get(key) ?? this.addCell(key);
    if (!cell) return void this.counts.beyondLimit++;
    Reflect.set(cell, kind, kept);
    // A retained message may be of any age, and a last will is the broker's word, not the cell's.
    const sentAt = retain ? Math.min(timeOf(json.time) ?? 0, now) : kept === false ? 0 : now;
    cell.heardAt = Math.max(cell.heardAt, sentAt);
  }

  /** @param {string} key @returns {Cell | undefined} */
  addCell(key) {
    if (this.cells.size >= MOST_CELLS) return undefined;
    const cell = { name: nameOf(key), heardAt: 0 };
    this.cells.set(key, cell);
    this.sorted = undefined;
    return cell;
  }

  /** A cell goes with the last of its retained messages. @param {string} key @param {string} kind @returns {void} */
  clear(key, kind) {
    const cell = this.cells.get(key);
    if (!cell) return;
    Reflect.deleteProperty(cell, kind);
    if (cell.online !== undefined || cell.state || cell.production) return;
    this.cells.delete(key);
    this.sorted = undefined;
  }

  /** @param {{name: string, seq: number | null, time: number | null}} alarm @returns {void} */
  addAlarm(alarm) {
    if (this.alarms.some(({ name, seq, time }) => name === alarm.name && seq === alarm.seq && time === alarm.time))
      return;
    this.alarms = [alarm, ...this.alarms].slice(0, MOST_ALARMS);
  }

  /** @param {Cell} cell @param {number} now @returns {string} */
  conditionOf({ online, state, heardAt }, now) {
    if (online === false) return "offline";
    if (!this.isConnected || !state || now - heardAt > STALE_MS) return "stale";
    if (state.mode === "alarm" || state.alarm) return "alarm";
    if (state.stale) return "stale";
    return state.mode === "running" || state.mode === "idle" ? state.mode : "stopped";
  }

  /** One page of the list, whatever the size of the fleet. @param {any} query @param {number} now @returns {object} */
  view(query, now) {
    const { compare } = new Intl.Collator("en", { numeric: true });
    this.sorted ??= [...this.cells.values()].sort((a, b) => compare(a.name, b.name));
    const search = text(query?.search, 100).trim().toLowerCase();
    /** @type {Record<string, Cell[]>} */
    const found = Object.fromEntries(CONDITIONS.map((condition) => [condition, []]));
    const totals = Object.fromEntries(CONDITIONS.map((condition) => [condition, 0]));
    for (const cell of this.sorted) {
      const condition = this.conditionOf(cell, now);
      totals[condition]++;
      if (!search || cell.name.toLowerCase().includes(search)) found[condition].push(cell);
    }
    const listed = CONDITIONS.includes(query?.condition) ? found[query.condition] : Object.values(found).flat();
    const pages = Math.max(1, Math.ceil(listed.length / ROWS_PER_PAGE));
    const page = Math.min(Math.floor(number(query?.page, 0, Infinity) ?? 0), pages - 1);
    const rows = listed.slice(page * ROWS_PER_PAGE, (page + 1) * ROWS_PER_PAGE).map((cell) => ({
      ...cell.state,
      ...cell.production,
      name: cell.name,
      condition: this.conditionOf(cell, now),
      silentSeconds: cell.heardAt > 0 ? Math.round((now - cell.heardAt) / 1000) : null,
    }));
    const { isConnected, counts, alarms } = this;
    return { isConnected, ...counts, cells: this.cells.size, totals, page, pages, rows, alarms };
  }
}
