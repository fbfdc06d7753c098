/** Unsaved work in the browser's storage, where it outlives a reload, a closed tab and a lost link. */

/** Each page load writes under keys of its own, so that two tabs never overwrite each other's work. */
const WRITER = Math.random().toString(36).slice(2);

interface Stored<Value> {
  readonly key: string;
  readonly name: string;
  readonly writer: string;
  readonly at: number;
  readonly value: Value;
}

/** The storage may be switched off, or an entry damaged. */
function orNothing<Item>(read: () => Item[]): Item[] {
  try {
    return read();
  } catch {
    return [];
  }
}

export class DraftStore<Value> {
  private readonly prefix: string;
  /** By name: the draft of an earlier page load, or of another tab, that this one has taken up. */
  private readonly adopted = new Map<string, Stored<Value>>();

  constructor(prefix: string) {
    this.prefix = `dobot-cr.draft.${JSON.stringify(prefix)}`;
  }

  names(): string[] {
    return [...new Set(this.all().map(({ name }) => name))];
  }

  /** This page's own, or else the newest. */
  read(name: string): Value | undefined {
    const drafts = this.all().filter((draft) => draft.name === name);
    const draft = drafts.find(({ writer }) => writer === WRITER) ?? drafts.sort((a, b) => b.at - a.at)[0];
    if (draft && draft.writer !== WRITER) this.adopted.set(name, draft);
    return draft?.value;
  }

  /** False if the browser's storage is full or switched off. */
  write(name: string, value: Value): boolean {
    try {
      localStorage.setItem(this.keyOf(name), JSON.stringify({ name, writer: WRITER, at: Date.now(), value }));
    } catch {
      return false;
    }
    this.dropAdopted(name);
    return true;
  }

  drop(name: string): void {
    if (this.all().some(({ key }) => key === this.keyOf(name))) localStorage.removeItem(this.keyOf(name));
    this.dropAdopted(name);
  }

  /** One that its own tab has changed since holds work that this one has not seen. */
  private dropAdopted(name: string): void {
    const adopted = this.adopted.get(name);
    this.adopted.delete(name);
    if (adopted && this.all().some(({ key, at }) => key === adopted.key && at === adopted.at))
      localStorage.removeItem(adopted.key);
  }

  private keyOf(name: string): string {
    return `${this.prefix}${JSON.stringify([name, WRITER])}`;
  }

  private all(): Stored<Value>[] {
    const keys = orNothing(() => Object.keys(localStorage)).filter((key) => key.startsWith(this.prefix));
    return keys.flatMap((key) => orNothing(() => [{ ...JSON.parse(localStorage.getItem(key) as string), key }]));
  }
}
