/** The run log on disk: a line of JSON for each entry. It is only appended to, which spares a gateway's flash memory. */
import { appendFile, mkdir, readFile, rename, stat } from "node:fs/promises";
import { join } from "node:path";
import { type LogEntry, logEntry } from "../../controller/contracts/monitor.js";

const HEADING = JSON.stringify({ format: 1 });
/** A file that has grown to this becomes the older of the two. */
const FULL_BYTES = 128 * 1024;

const sizeOf = (path: string): Promise<number> =>
  stat(path).then(
    ({ size }) => size,
    () => 0,
  );

/** The heading, and a line that a power cut has torn, give nothing. */
function entriesIn(line: string): LogEntry[] {
  try {
    return [logEntry.parse(JSON.parse(line))];
  } catch {
    return [];
  }
}

export class LogFile {
  private readonly folder: string;
  private readonly path: string;
  private readonly olderPath: string;
  private hasWritten = false;

  constructor(cellFolder: string) {
    this.folder = cellFolder;
    this.path = join(cellFolder, "run-log.jsonl");
    this.olderPath = join(cellFolder, "run-log.1.jsonl");
  }

  /** The last `count`, oldest first. */
  async read(count: number): Promise<LogEntry[]> {
    const textOf = async (path: string): Promise<string> =>
      (await sizeOf(path)) > 8 * FULL_BYTES ? "" : readFile(path, "utf8").catch(() => "");
    const lines = `${await textOf(this.olderPath)}\n${await textOf(this.path)}`.split("\n");
    const dated = lines.filter((line) => line.startsWith('{"time"'));
    return dated.slice(-count).flatMap(entriesIn);
  }

  async append(entries: readonly LogEntry[]): Promise<void> {
    if (!this.hasWritten) await mkdir(this.folder, { recursive: true });
    const size = await sizeOf(this.path);
    if (size >= FULL_BYTES) await rename(this.path, this.olderPath);
    const lines = entries.map((entry) => JSON.stringify(entry));
    if (size === 0 || size >= FULL_BYTES) lines.unshift(HEADING);
    // The last start may have ended in mid-line.
    else if (!this.hasWritten) lines.unshift("");
    await appendFile(this.path, `${lines.join("\n")}\n`);
    this.hasWritten = true;
  }
}
