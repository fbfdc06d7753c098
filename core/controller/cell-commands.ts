/** The commands that read and change what the cell remembers. */
import type { ArmModel, Joints } from "../arm/models.js";
import { checkJointLimits } from "../arm/workspace.js";
import { RobotError } from "../errors.js";
import { type Cell, changeSettings, MAX_POINTS, MAX_VARIABLES } from "./cell.js";
import type { CellKeeper } from "./cell-keeper.js";
import type { CheckedCommand } from "./commands.js";
import { teachFrame } from "./frame-teaching.js";
import type { Target } from "./point.js";
import { type FrameChoice, Goal, taughtPoint } from "./targets.js";

const CELL_COMMANDS = [
  "settings",
  "listPoints",
  "readPoint",
  "teachPoint",
  "deletePoint",
  "renamePoint",
  "storePoints",
  "setFrame",
  "calibrateFrame",
  "configure",
  "listVariables",
  "setVariable",
] as const;

export type CellCommand = CheckedCommand<(typeof CELL_COMMANDS)[number]>;

export function isCellCommand(command: CheckedCommand): command is CellCommand {
  return (CELL_COMMANDS as readonly string[]).includes(command.type);
}

export function pointsOf(command: CellCommand): readonly Target[] {
  if (command.type === "calibrateFrame") return [...command.points, ...(command.axes ?? [])];
  return "point" in command ? [command.point] : [];
}

/** Replaces the item of the same name, or adds it. */
export function withNamed<Item extends { name: string }>(
  items: readonly Item[],
  item: Item,
  limit: number,
  kind: string,
): Item[] {
  const index = items.findIndex(({ name }) => name === item.name);
  if (index >= 0) return items.with(index, item);
  if (items.length < limit) return [...items, item];
  throw new RobotError("INVALID_INPUT", `The cell holds its limit of ${limit} ${kind}. Delete one first.`);
}

/** `arm.cell` is the cell as the caller sees it, with any frames of its own. */
export async function runCellCommand(
  command: CellCommand,
  keeper: CellKeeper,
  arm: { model: ArmModel; cell: Cell; here: Joints; defaults: FrameChoice },
): Promise<object> {
  switch (command.type) {
    case "settings":
      return { settings: keeper.settings, frames: arm.cell.frames, calibration: arm.cell.calibration };
    case "listPoints":
      return { points: keeper.cell.points };
    case "readPoint":
      return { point: new Goal(arm, command.point, command, "The point").completed() };
    case "teachPoint": {
      const { name } = command;
      const point = {
        name,
        ...new Goal(arm, command.point, command, "The point").completed(),
      };
      await keeper.change("points", ({ points }) => withNamed(points, point, MAX_POINTS, "points"));
      return { point };
    }
    case "deletePoint":
      await keeper.change("points", (cell) =>
        cell.points.toSpliced(cell.points.indexOf(taughtPoint(cell, command.name)), 1),
      );
      return {};
    case "renamePoint":
      await keeper.change("points", (cell) => {
        const point = taughtPoint(cell, command.name);
        if (cell.points.some((other) => other !== point && other.name === command.to))
          throw new RobotError("INVALID_INPUT", `There is a point "${command.to}" already. Choose another name.`);
        return cell.points.with(cell.points.indexOf(point), { ...point, name: command.to });
      });
      return {};
    case "storePoints":
      await keeper.change("points", ({ points }) => {
        const byName = new Map<string, Cell["points"][number]>();
        for (const list of [points, command.points]) for (const point of list) byName.set(point.name, point);
        if (byName.size <= MAX_POINTS) return [...byName.values()];
        throw new RobotError(
          "INVALID_INPUT",
          `That makes ${byName.size} points, but a cell holds at most ${MAX_POINTS}.`,
        );
      });
      return {};
    case "setFrame": {
      const { kind, index, pose } = command;
      await keeper.change("frames", ({ frames }) => ({ ...frames, [kind]: { ...frames[kind], [index]: pose } }));
      return {};
    }
    case "calibrateFrame": {
      const { index } = command;
      const taught = teachFrame(command, arm);
      if (index)
        await runCellCommand({ type: "setFrame", kind: taught.kind, index, pose: [...taught.pose] }, keeper, arm);
      return taught;
    }
    case "listVariables":
      return { variables: keeper.cell.variables };
    case "setVariable": {
      const { name, value } = command;
      await keeper.change("variables", ({ variables }) =>
        withNamed(variables, { name, value }, MAX_VARIABLES, "variables"),
      );
      return {};
    }
    case "configure": {
      const { settings } = command;
      if (settings.customPose) checkJointLimits(arm.model, settings.customPose, "The custom pose");
      await keeper.change("settings", (cell) => changeSettings(arm.model, cell.settings, settings));
      return {};
    }
  }
}
