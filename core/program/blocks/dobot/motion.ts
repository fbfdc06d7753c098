/** Dobot's blocks for moves, points and pallets, on six axes and on four. */
import { messageOf } from "../../../errors.js";
import { parseOptionText } from "../../calls/options.js";
import { decimalIn, Incomplete, shown } from "../read/reader.js";
import { type Block, block, lookUp, shadow } from "../workspace.js";
import { known, numbers } from "./logic.js";
import {
  FourAxis,
  moveTitle,
  type StatementTranslations,
  type Translator,
  Unknown,
  type ValueTranslations,
} from "./translator.js";

type Keys = Readonly<Record<string, string>>;

/** From Dobot's keys, in lower case, to ours. */
const COMMON_KEYS = { user: "user", tool: "tool", cp: "cp", sync: "sync" };
const JOINT_KEYS = { ...COMMON_KEYS, speed: "speed", accel: "accel" };
const LINE_KEYS = { ...COMMON_KEYS, speeds: "speed", accels: "accel" };
const V4_KEYS = { ...COMMON_KEYS, v: "speed", a: "accel" };
const PALLET_KEYS = {
  velab: "SpeedAB",
  speedab: "SpeedAB",
  velbc: "SpeedBC",
  speedbc: "SpeedBC",
  accab: "AccAB",
  accbc: "AccBC",
  cp: "CP",
  sync: "sync",
};
const MOTIONS = { Go: "go", MovJ: "go", MoveJ: "joint", Move: "line", MovL: "line" };
const XYZ = { X: "x", Y: "y", Z: "z" };

function optionBlocks(type: string, text: string, keys: Keys, given: Block, translator: Translator): Block | undefined {
  const bare = text.trim().replace(/^(["'])(.*)\1$/s, "$2");
  let pairs: [string, string][];
  try {
    pairs = /^(undefined|null|nil)$/.test(bare) ? [] : parseOptionText(bare);
  } catch (error) {
    throw new Incomplete(messageOf(error).replace(/^The/, "its").replace(/\.$/, ""));
  }
  const wanted = pairs.flatMap(([written, VALUE]) => {
    const KEY = lookUp(keys, written.toLowerCase());
    if (KEY) return [{ KEY, VALUE }];
    // V4's other keys, such as a speed in mm/s or a condition to stop at, do have an effect.
    if (keys === V4_KEYS) throw new Unknown();
    translator.note(
      "warning",
      "UNKNOWN_OPTION",
      `This move has no option ${shown(written)}, so it has no effect.`,
      given,
    );
    return [];
  });
  // A block would show such a value as 0.
  const bad = wanted.find(({ VALUE }) => decimalIn(VALUE) === undefined);
  if (bad)
    throw new Incomplete(`its option ${bad.KEY} is ${bad.VALUE ? `${shown(bad.VALUE)}, which is no number` : "empty"}`);
  return wanted.reduceRight<Block | undefined>((OPTIONS, fields) => block(type, fields, { OPTIONS }), undefined);
}

function moveOptions(given: Block, motion: string, translator: Translator): Block | undefined {
  const { options = "", ismotionio = "" } = given.mutation ?? {};
  if (!/^(|false|0|undefined|null)$/.test(ismotionio)) throw new Unknown();
  const keys = /^Mov[JL]$/.test(given.fields.type) ? V4_KEYS : motion === "line" ? LINE_KEYS : JOINT_KEYS;
  return optionBlocks("robot_option", options, keys, given, translator);
}

/** A field holds what the block displays: `P4(home)`. */
function pointNamed(label = ""): Block {
  const NAME = label.split(/[(（]/)[0].trim();
  return NAME === "CurrentPoint" ? block("robot_here") : block("robot_point", { NAME });
}

function cornersOf({ mutation = {} }: Block): Block {
  let taught: unknown;
  try {
    taught = JSON.parse(mutation.pointdata ?? "");
  } catch {
    throw new Incomplete("its corners cannot be read");
  }
  const names = Array.from({ length: 8 }, (_, i) => String(Object(taught)[i + 1] ?? ""));
  // Corners of a higher dimension stay in the block when the dimension is lowered.
  const dimension = Number(/[123]/.exec(mutation.palletdimension ?? "")?.[0]);
  const count = dimension ? 2 ** dimension : names.findLastIndex(Boolean) + 1;
  const items = names.slice(0, count).map((name, i) => [`ADD${i}`, shadow(pointNamed(name))]);
  return { ...block("lists_create_with", {}, Object.fromEntries(items)), mutation: { items: String(count) } };
}

function palletMove(WAY: string): StatementTranslations[string] {
  return (given, translator) => {
    if (translator.options.fourAxis) throw new FourAxis(moveTitle(WAY === "in" ? "MoveIn" : "MoveOut", given));
    const params = translator.value(given, "params");
    const OPTIONS =
      params?.type === "text"
        ? optionBlocks("robot_pallet_option", params.fields.TEXT ?? "", PALLET_KEYS, given, translator)
        : params;
    return block("robot_pallet_move", { NAME: given.fields.pallet ?? "", WAY }, { OPTIONS });
  };
}

/** A four-axis arm's point of the same name as one of the cell's is somewhere else, so nothing that uses one may run. */
function onSixAxes<Result>(translate: (given: Block, translator: Translator) => Result): typeof translate {
  return (given, translator) => (translator.options.fourAxis ? fourAxis() : translate(given, translator));
}

function fourAxis(): never {
  throw new FourAxis();
}

const fourAxisMove =
  (call: string) =>
  (given: Block): never => {
    throw new FourAxis(moveTitle(call, given));
  };

const rate =
  (RATE: string): StatementTranslations[string] =>
  (given, translator) =>
    block("robot_rate", { RATE }, numbers(given, translator, { PERCENT: "percent" }));

export const MOTION_STATEMENTS: StatementTranslations = {
  dobot_cr_motion_new: onSixAxes((given, translator) => {
    const MOTION = known(given, "type", MOTIONS);
    return block(
      "robot_move",
      { MOTION },
      { TARGET: translator.value(given, "joint"), OPTIONS: moveOptions(given, MOTION, translator) },
    );
  }),
  dobot_cr_move_relmove_new: onSixAxes((given, translator) => {
    const MOTION = known(given, "type", { MoveR: "line", GoR: "go" });
    const [POINT, by] = [translator.value(given, "point"), numbers(given, translator, XYZ)];
    const OPTIONS = moveOptions(given, MOTION, translator);
    if (!POINT || POINT.type === "robot_here") return block("robot_move_by", { MOTION }, { ...by, OPTIONS });
    return block("robot_move", { MOTION }, { TARGET: block("robot_offset", {}, { POINT, ...by }), OPTIONS });
  }),
  control_cr_set_user_coordinate(given, translator) {
    const message =
      "The Lua of this block has never been seen. It is taken to set the user frame until the program ends.";
    translator.note("warning", "ASSUMED", message, given);
    const axes = Object.fromEntries(["X", "Y", "Z", "RX", "RY", "RZ"].map((axis) => [axis, `value${axis}`]));
    return block(
      "robot_set_frame",
      { KIND: "user", INDEX: given.fields.coordinate ?? "" },
      numbers(given, translator, axes),
    );
  },
  create_pallet: onSixAxes((given) => {
    const CORNERS = cornersOf(given);
    const dimension = Math.log2(Number(CORNERS.mutation?.items));
    const [X, Y, Z] = ["xcount", "ycount", "zcount"].map((key, i) =>
      i < dimension ? (given.mutation?.[key] ?? "") : "1",
    );
    return block("robot_grid", { NAME: given.fields.name ?? "", X, Y, Z }, { CORNERS });
  }),
  dobot_cr_matrixPallet: onSixAxes((given) => {
    const { pallet: NAME = "", index: WHICH = "", user: USER = "" } = given.fields;
    const JOB = known(given, "unstack", {
      false: "stack",
      FALSE: "stack",
      0: "stack",
      true: "unstack",
      TRUE: "unstack",
      1: "unstack",
    });
    return block("robot_pallet_open", { NAME, WHICH, JOB, USER });
  }),
  dobot_cr_palletReset: ({ fields }) => block("robot_pallet_reset", { NAME: fields.pallet ?? "" }),
  dobot_cr_palletMoveIn: palletMove("in"),
  dobot_cr_palletMoveOut: palletMove("out"),

  dobot_magicianpro_move_bymode: fourAxis,
  dobot_magicianpro_move_RelMove: fourAxis,
  dobot_magicianpro_move_jumpOption: fourAxisMove("Jump"),
  dobot_magicianpro_move_byarc: fourAxisMove("Arc"),
  dobot_magicianpro_move_bycirclr: fourAxisMove("Circle"),
  dobot_magicianpro_joint_space_percent: rate("jointSpeed"),
  dobot_magicianpro_joint_acceleration_percent: rate("jointAccel"),
};

const point = onSixAxes(({ fields }) => pointNamed(fields.point));

export const MOTION_VALUES: ValueTranslations = {
  dobot_cr_point: point,
  dobot_cr_point_forRel: point,
  dobot_cr_getpoint_value: onSixAxes(({ fields }) =>
    block("robot_coordinate", { AXIS: fields.coordinate ?? "" }, { POINT: pointNamed(fields.point) }),
  ),
  get_pallet_point_num: ({ fields }) => block("robot_grid_size", { NAME: fields.name ?? "" }),
  get_pallet_point_index: (given, translator) =>
    block("robot_grid_point", { NAME: given.fields.name ?? "" }, numbers(given, translator, { INDEX: "num" })),
  dobot_cr_palletIsDone: ({ fields }) => block("robot_pallet_done", { NAME: fields.pallet ?? "" }),

  dobot_magicianpro_point: fourAxis,
  dobot_magicianpro_inpoint: fourAxis,
  dobot_magicianpro_custom_point: fourAxis,
  dobot_magicianpro_pose_offset: fourAxis,
  dobot_magicianpro_point_coord: fourAxis,
};
