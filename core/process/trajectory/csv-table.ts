/** Finds the header, the separator and the decimal mark of a trajectory file, and gives its rows. */
import { quoted } from "../../controller/validation.js";
import { RobotError } from "../../errors.js";
import type { Task } from "../../motion/spline.js";
import { splitLines } from "./lines.js";

export const JOINT_COLUMNS = ["j1", "j2", "j3", "j4", "j5", "j6"];
export const POSE_COLUMNS = ["x", "y", "z", "rx", "ry", "rz"];
const COLUMNS = [...JOINT_COLUMNS, ...POSE_COLUMNS, "user", "tool", "t"];
const SEPARATORS = [",", ";", "\t", "|"];
const LAST_HEADER_ROW = 20;
const MOST_ROWS = 200_000;
const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
/** Units that would make the numbers mean something else. */
const FOREIGN_UNIT = /^(rad\w*|c?m|in(ch\w*)?|ms)$/;

export interface Row {
  /** Undefined only if the file has no such column. */
  read(column: string): number | undefined;
}

interface Header {
  readonly separator: string;
  readonly places: ReadonlyMap<string, number>;
  /** Up to the last that has a name. */
  readonly width: number;
}

const refusal = (message: string): RobotError => new RobotError("INVALID_INPUT", message);

function cellsOf(line: string, separator: string): string[] {
  const cells: string[] = [];
  let isQuoted = false;
  for (const piece of line.split(separator)) {
    cells.push(isQuoted ? cells.pop() + separator + piece : piece);
    if (piece.includes('"') && piece.split('"').length % 2 === 0) isQuoted = !isQuoted;
  }
  return cells.map((cell) => cell.replaceAll('"', "").trim());
}

/** "Joint 1 (°)" is j1. */
function columnOf(cell: string): { column: string; unit: string } {
  const [name, unit = ""] = cell.normalize("NFKC").toLowerCase().split(/[([/]/);
  const column = name
    .replace(/[\s_°#\ufffd]/g, "")
    .replace(/^joint/, "j")
    .replace(/^time$/, "t");
  return { column, unit: unit.replace(/[^a-z]/g, "") };
}

/** A row that names two joints or axes is the header. */
function headerIn(line: string): Header | undefined {
  for (const separator of SEPARATORS) {
    const cells = cellsOf(line, separator);
    const named = cells.map(columnOf);
    if (named.filter(({ column }) => COLUMNS.slice(0, 12).includes(column)).length < 2) continue;
    const places = new Map<string, number>();
    for (const [place, { column, unit }] of named.entries()) {
      if (!COLUMNS.includes(column)) continue;
      if (places.has(column)) throw refusal(`The column ${column} is there twice. Remove one.`);
      if (FOREIGN_UNIT.test(unit)) throw refusal(`The column ${column} is in ${unit}. Give degrees, mm and seconds.`);
      places.set(column, place);
    }
    const [joints, pose] = [JOINT_COLUMNS, POSE_COLUMNS].map((all) => all.filter((column) => !places.has(column)));
    if (joints.length > 0 && pose.length > 0)
      throw refusal(
        `The header lacks ${joints.join(", ")} of the joints and ${pose.join(", ")} of the pose. One of the two must be whole.`,
      );
    return { separator, places, width: cells.findLastIndex((cell) => cell !== "") + 1 };
  }
  return undefined;
}

/** Whatever `visit` throws is given the row's number, as a spreadsheet shows it. */
export function* readTable(csv: string | Uint8Array, title: string, visit: (row: Row) => void): Task<void> {
  let header: Header | undefined;
  let cells: string[] = [];
  let mark: string | undefined;
  const row: Row = {
    read(column) {
      const place = header?.places.get(column);
      if (place === undefined) return undefined;
      const text = cells[place].replace("\u2212", "-");
      if (text === "") throw new RobotError("EMPTY_FIELD", `${column} is empty. Fill it in, or remove the row.`);
      if (!NUMBER.test(text)) throw refusal(`${column} is ${quoted(text)}, which is not a plain number.`);
      const own = text.includes(",") ? "," : text.includes(".") ? "." : mark;
      mark ??= own;
      if (own === mark) return Number(text.replace(",", "."));
      throw refusal(
        `${column} is ${quoted(text)}, but the decimal mark so far is "${mark}". Save it without digit grouping.`,
      );
    },
  };
  const noHeader = `There is no header with ${JOINT_COLUMNS.join(", ")} or ${POSE_COLUMNS.join(", ")}. Add one, and save it as CSV.`;

  const take = (line: string, number: number): void => {
    if (number > MOST_ROWS)
      throw new RobotError("SIZE_LIMIT", `There are more than ${MOST_ROWS} rows. Split the file.`);
    if (!header) {
      header = headerIn(line);
      if (!header && number === LAST_HEADER_ROW) throw refusal(`Up to here: ${noHeader}`);
      return;
    }
    cells = cellsOf(line.replace("\x1a", ""), header.separator);
    const filled = cells.findLastIndex((cell) => cell !== "") + 1;
    if (filled === 0) return;
    if (cells.length < header.width || filled > header.width) {
      const advice =
        filled > header.width && header.separator === "," ? " Decimal commas need semicolons between the cells." : "";
      throw refusal(`It has ${filled} cells, and the header ${header.width}.${advice}`);
    }
    visit(row);
  };
  yield* splitLines(csv, (line, number) => {
    try {
      take(line, number);
    } catch (error) {
      throw error instanceof RobotError
        ? new RobotError(error.code, `${title}, row ${number}: ${error.message}`)
        : error;
    }
  });
  if (!header) throw refusal(`${title}, row 1: ${noHeader}`);
}
