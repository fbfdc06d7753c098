/** Sets the Blockly library up with our blocks, in the pendant's language and colours. */

import { loops } from "blockly/blocks";
import * as Blockly from "blockly/core";
import * as english from "blockly/msg/en";
import * as chinese from "blockly/msg/zh-hans";
import { type Block, block, mapValues } from "../../../core/program/blocks/workspace.js";
import { common } from "../../text/common.js";
import { LANGUAGES, language } from "../../text/texts.js";
import { askText, confirm, toast } from "../../ui/index.js";
import { CATEGORIES, type Category } from "./catalogue/index.js";
import { type BlockKind, OPTION_CHECK } from "./catalogue/parts.js";
import { BLOCKED_KINDS } from "./catalogue/program.js";
import { registerFields } from "./fields.js";
import { t } from "./texts.js";

const BLOCKED_STYLE = "blocked_blocks";
const OPTION_STYLE = "option_blocks";
const SHAPES = {
  statement: { previousStatement: null, nextStatement: null },
  value: { output: null },
  test: { output: "Boolean" },
  option: { output: OPTION_CHECK },
  hat: { nextStatement: null },
  alone: {},
};

const inLanguage = <Value>(pair: readonly [Value, Value]): Value => pair[LANGUAGES.indexOf(language.peek())];

/** Lua has no types to check, and a check would unplug blocks of an imported program. Only options are kept apart. */
export class Checker extends Blockly.ConnectionChecker {
  override doTypeChecks(a: Blockly.Connection, b: Blockly.Connection): boolean {
    const [input, output] = a.isSuperior() ? [a, b] : [b, a];
    const isOption = (connection: Blockly.Connection): boolean => connection.getCheck()?.[0] === OPTION_CHECK;
    return isOption(input) === isOption(output) || input.getSourceBlock().type === "robot_pallet_move";
  }
}

function define(type: string, { text, help, parts = {}, shape }: BlockKind, style: string): void {
  const rows = inLanguage(text).split("\n");
  const definition: Record<string, unknown> = {
    ...SHAPES[shape ?? "statement"],
    style: shape === "option" ? OPTION_STYLE : style,
    inputsInline: true,
    tooltip: help && inLanguage(help),
  };
  for (const [i, row] of rows.entries()) {
    const args: object[] = [];
    const message = row.replaceAll("%", "%%").replace(/\{(\w+)\}/g, (_, name: string) => {
      const { definition: part, choices } = parts[name];
      return `%${args.push({ ...part, name, options: choices?.map(([value, words]) => [inLanguage(words), value]) })}`;
    });
    const endsRow = i < rows.length - 1 && rows[i + 1] !== "{DO}";
    definition[`message${i}`] = endsRow ? `${message} %${args.push({ type: "input_end_row" })}` : message;
    definition[`args${i}`] = args;
  }
  Blockly.Blocks[type] = {
    init(this: Blockly.Block) {
      this.jsonInit(definition);
      if (shape === "hat") this.hat = "cap";
      // Without it every loose stack would run.
      if (type === "robot_start") this.setDeletable(false);
    },
  };
}

function stateOf({ type, fields, values, mutation }: Block): Blockly.serialization.blocks.State {
  return {
    type,
    fields,
    inputs: mapValues(values, (inner) => ({ [inner.shadow ? "shadow" : "block"]: stateOf(inner) })),
    ...(mutation && { extraState: { itemCount: Number(mutation.items) } }),
  };
}

function offeredIn({ ours = {}, stock = [] }: Category): Blockly.utils.toolbox.BlockInfo[] {
  const own = Object.entries(ours)
    .filter(([type]) => type !== "robot_start")
    .map(([type, { parts = {} }]) =>
      block(
        type,
        {},
        mapValues(parts, ({ filling }) => filling),
      ),
    );
  const isOursFirst = "robot_forever" in ours;
  return (isOursFirst ? [...own, ...stock] : [...stock, ...own]).map((each) => ({ kind: "block", ...stateOf(each) }));
}

export function toolbox(): Blockly.utils.toolbox.ToolboxInfo {
  return {
    kind: "categoryToolbox",
    contents: CATEGORIES.map((category) => {
      const { title, colour, custom } = category;
      return {
        kind: "category",
        name: inLanguage(title),
        colour,
        ...(custom ? { custom } : { contents: offeredIn(category) }),
      };
    }),
  };
}

/** Blockly's own flyout leaves out variables that have a type, as those of an imported program may. */
export function offerVariables(workspace: Blockly.WorkspaceSvg): void {
  const category = CATEGORIES.find(({ custom }) => custom === "ALL_VARIABLES") as Category;
  workspace.registerButtonCallback("NEW_VARIABLE", () => Blockly.Variables.createVariableButtonHandler(workspace));
  workspace.registerToolboxCategoryCallback("ALL_VARIABLES", () => {
    const all = workspace.getVariableMap().getAllVariables();
    const using = (
      type: string,
      variable: (typeof all)[number],
      socket?: string,
      NUM = 0,
    ): Blockly.utils.toolbox.BlockInfo => ({
      kind: "block",
      type,
      fields: { VAR: { name: variable.getName(), type: variable.getType() } },
      inputs: socket ? { [socket]: { shadow: { type: "math_number", fields: { NUM } } } } : {},
    });
    return [
      { kind: "button", text: Blockly.Msg.NEW_VARIABLE, callbackkey: "NEW_VARIABLE" },
      ...all
        .slice(-1)
        .flatMap((last) => [using("variables_set", last, "VALUE"), using("math_change", last, "DELTA", 1)]),
      ...all.toSorted(Blockly.Variables.compareByName).map((variable) => using("variables_get", variable)),
      ...offeredIn(category),
    ];
  });
}

/** The colours of the page itself are in blocks.css, where they follow the theme. */
export const THEME = Blockly.Theme.defineTheme("pendant", {
  name: "pendant",
  base: Blockly.Themes.Zelos,
  blockStyles: Object.fromEntries(
    [
      ...CATEGORIES,
      { style: "variable_dynamic_blocks", colour: "#b03a78" },
      { style: BLOCKED_STYLE, colour: "#c0272d" },
      { style: OPTION_STYLE, colour: "#44506b" },
    ].map(({ style, colour }) => [
      style,
      {
        colourPrimary: colour,
        colourSecondary: Blockly.utils.colour.blend("#000", colour, 0.15) as string,
        colourTertiary: Blockly.utils.colour.blend("#000", colour, 0.3) as string,
      },
    ]),
  ),
  fontStyle: { family: getComputedStyle(document.documentElement).getPropertyValue("--font"), weight: "500", size: 12 },
});

/** Call it again when the language has changed. */
export function defineBlocks(): void {
  Blockly.setLocale(inLanguage([english, chinese]) as unknown as Record<string, string>);
  // Blockly would give every subroutine a comment, which then shows in the Lua.
  Blockly.setLocale({ PROCEDURES_DEFNORETURN_COMMENT: "", PROCEDURES_DEFRETURN_COMMENT: "" });
  for (const { ours = {}, style } of [...CATEGORIES, { ours: BLOCKED_KINDS, style: BLOCKED_STYLE }])
    for (const [type, kind] of Object.entries(ours)) define(type, kind, style);
}

registerFields();
Blockly.Scrollbar.scrollbarThickness = 12;
Blockly.ContextMenuItems.registerCommentOptions();
// Help would lead to other sites.
Blockly.ContextMenuRegistry.registry.unregister("blockHelp");
// Blockly disables a `break` that is in none of the loops that it knows.
loops.loopTypes.add("robot_forever");
Blockly.dialog.setAlert((message, done) => {
  toast(message);
  done?.();
});
Blockly.dialog.setConfirm(
  (text, answer) => void confirm({ title: t("areYouSure"), text, action: common("ok"), danger: true }).then(answer),
);
Blockly.dialog.setPrompt((title, value, answer) => {
  void askText({ title, label: common("name"), action: common("ok"), value }).then((text) => answer(text ?? null));
});
