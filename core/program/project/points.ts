/** A project's taught points. */
import { isDeepStrictEqual } from "node:util";
import { type Point, pointName, target } from "../../controller/point.js";
import { quoted, validated } from "../../controller/validation.js";
import { messageOf } from "../../errors.js";
import { type Problem, ProgramError } from "../problem.js";
import { fourAxisRefusal } from "./dialect.js";
import type { Layout } from "./layout.js";
import { checkPointCount } from "./limits.js";
import { type PointRecord, parseLuaPoints } from "./lua-points.js";
import { note } from "./note.js";
import type { Dialect, ProjectFiles, ProjectPoint, Source } from "./project.js";
import { lineAt, parseJson, readFilled } from "./source.js";
import { listed } from "./wording.js";

/** The Lua copy holds 32-bit floats. */
const ROUNDING = 0.01;

export interface PointList {
  readonly points: readonly ProjectPoint[];
  /** Where the fields of the points show it. */
  readonly dialect?: Dialect;
}

type Fields = Readonly<Record<string, unknown>>;

function parseJsonPoints(source: Source): PointRecord[] {
  const { file } = source;
  const json = parseJson(source);
  if (!Array.isArray(json)) {
    const message = `The file holds ${quoted(json)}, but it must be a list of points. Export the project again.`;
    throw new ProgramError("BAD_PROJECT", message, { file });
  }
  checkPointCount(file, json.length);
  return json.map((fields) => ({ fields }));
}

/** Four-axis arms pad their lists with two zeros. */
export function usesSixAxes({
  coordinate,
  pose,
  joint,
}: Partial<Record<"coordinate" | "pose" | "joint", unknown>>): boolean {
  const isSet = (value: unknown): boolean => typeof value !== "object" && Boolean(Number(value));
  return [coordinate, pose, joint].some((list) => Array.isArray(list) && list.slice(4).some(isSet));
}

function refuseFourAxes(fields: Fields, file: string): void {
  if (usesSixAxes(fields)) return;
  const { name, armOrientation, auxJoint } = fields;
  if (typeof armOrientation === "string") {
    throw fourAxisRefusal(`point ${quoted(name)} has the armOrientation ${quoted(armOrientation)}`, { file });
  }
  if (auxJoint !== undefined) throw fourAxisRefusal(`point ${quoted(name)} has an auxJoint`, { file });
}

function toPoint(fields: Fields): ProjectPoint {
  const name = validated(pointName, fields.name, "name");
  if ([fields.coordinate, fields.pose, fields.joint].every((list) => list === undefined)) {
    throw new Error("It has no coordinate, pose or joint.");
  }
  const alias = ["string", "number"].includes(typeof fields.alias) ? String(fields.alias) : "";
  return { name, ...(alias && { alias }), ...(validated(target, fields, "It") as Point) };
}

function toPoints(records: readonly PointRecord[], { file, text }: Source): PointList {
  const all = records.map(({ fields }) => Object(fields) as Fields);
  for (const fields of all) refuseFourAxes(fields, file);

  const points = new Map<string, ProjectPoint>();
  for (const [i, fields] of all.entries()) {
    try {
      const point = toPoint(fields);
      const first = points.get(point.name) ?? point;
      if (!isDeepStrictEqual({ ...first, alias: "" }, { ...point, alias: "" })) {
        throw new Error("An earlier point has the same name and other values.");
      }
      points.set(point.name, first);
    } catch (error) {
      const { offset } = records[i];
      const label = pointName.safeParse(fields.name).data ?? `number ${i + 1}`;
      const message = `Point ${label} cannot be used: ${messageOf(error)} Correct it or remove it.`;
      throw new ProgramError("BAD_PROJECT", message, {
        file,
        line: offset === undefined ? offset : lineAt(text, offset),
      });
    }
  }

  const isV3 = all.some(({ armOrientation }) => Array.isArray(armOrientation));
  const isV4 = all.some(({ pose }) => pose !== undefined);
  return { points: [...points.values()], ...(isV3 !== isV4 && { dialect: isV3 ? "v3" : "v4" }) };
}

function readLuaPoints(files: ProjectFiles, layout: Layout, notes: Problem[]): PointList | undefined {
  const source = readFilled(files, layout.luaPoints, notes);
  return source && toPoints(parseLuaPoints(source), source);
}

function samePlace(a: ProjectPoint, b: ProjectPoint | undefined): boolean {
  const numbers = ({ user = 0, tool = 0, coordinate = [], joint = [] }: Point): number[] => [
    user,
    tool,
    ...coordinate,
    ...joint,
  ];
  const other = b ? numbers(b) : [];
  return numbers(a).every((value, i) => Math.abs(value - other[i]) <= ROUNDING);
}

/** Someone who edited only the Lua copy would otherwise see the arm go to the old place. */
function compareLuaCopy(files: ProjectFiles, layout: Layout, { points }: PointList): Problem[] {
  const used = new Map(points.map((point) => [point.name, point]));
  let finding: string;
  try {
    const differing = readLuaPoints(files, layout, [])?.points.filter((copy) => !samePlace(copy, used.get(copy.name)));
    if (!differing?.length) return [];
    finding = `differs from ${layout.points} in ${listed(differing.map(({ name }) => name))}`;
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error;
    finding = "cannot be read as a list of points";
  }
  return [note("warning", `The file ${finding}. The points of ${layout.points} are used.`, layout.luaPoints)];
}

export function readPoints(files: ProjectFiles, layout: Layout, notes: Problem[]): PointList {
  const source = readFilled(files, layout.points, notes);
  if (source) {
    const list = toPoints(parseJsonPoints(source), source);
    notes.push(...compareLuaCopy(files, layout, list));
    return list;
  }
  const list = readLuaPoints(files, layout, notes);
  if (list)
    notes.push(note("info", "There is no point.json, so the points are read from this file.", layout.luaPoints));
  else if (files.size > 1) notes.push(note("info", "The project has no taught points."));
  return list ?? { points: [] };
}
