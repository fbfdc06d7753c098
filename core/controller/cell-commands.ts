/** The commands that read and change what the cell remembers. */
import type { ArmModel, Joints } from "../arm/models.js";
import { checkJointLimits } from "../arm/workspace.js";
import { RobotError } from "../errors.js";
import { changeSettings, MAX_POINTS } from "./cell.js";
import type { CellKeeper } from "./cell-keeper.js";
import type { CheckedCommand } from "./commands.js";
import { type FrameChoice, Goal, taughtPoint } from "./targets.js";

export type CellCommand = CheckedCommand<
  "settings" | "listPoints" | "readPoint" | "teachPoint" | "deletePoint" | "setFrame" | "configure"
>;

export async function runCellCommand(
  command: CellCommand,
  keeper: CellKeeper,
  arm: { model: ArmModel; here: Joints; defaults: FrameChoice },
): Promise<object> {
  switch (command.type) {
    case "settings":
      return { settings: keeper.settings, frames: keeper.cell.frames };
    case "listPoints":
      return { points: keeper.cell.points };
    case "readPoint":
      return { point: new Goal({ ...arm, cell: keeper.cell }, command.point, command, "The point").completed() };
    case "teachPoint": {
      const { name } = command;
      const point = {
        name,
        ...new Goal({ ...arm, cell: keeper.cell }, command.point, command, "The point").completed(),
      };
      await keeper.change("points", ({ points }) => {
        const index = points.findIndex((known) => known.name === name);
        if (index >= 0) return points.with(index, point);
        if (points.length < MAX_POINTS) return [...points, point];
        throw new RobotError("INVALID_INPUT", `The cell holds its limit of ${MAX_POINTS} points. Delete one first.`);
      });
      return { point };
    }
    case "deletePoint":
      await keeper.change("points", (cell) =>
        cell.points.toSpliced(cell.points.indexOf(taughtPoint(cell, command.name)), 1),
      );
      return {};
    case "setFrame": {
      const { kind, index, pose } = command;
      await keeper.change("frames", ({ frames }) => ({ ...frames, [kind]: { ...frames[kind], [index]: pose } }));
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
