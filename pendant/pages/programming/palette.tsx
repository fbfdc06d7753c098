import { signal } from "@preact/signals";
import type { VNode } from "preact";
import type { Dialect } from "../../../core/program/project/project.js";
import { CALL_NAMES, snippetOf } from "../../../nodes/lua/editor/calls.js";
import { command, useQuery } from "../../link/index.js";
import { Select, TextField } from "../../ui/index.js";
import { type CallGroup, describeCall, groupOf, isOffered, suits } from "./calls.js";
import { t } from "./texts.js";

type Group = CallGroup | "structure";

const GROUPS: readonly Group[] = [
  "moves",
  "rates",
  "ports",
  "structure",
  "control",
  "positions",
  "pallet",
  "gripper",
  "force",
  "sockets",
  "modbus",
];
/** These give a value, which belongs in an expression and not on a line of its own. */
const GIVES_A_VALUE =
  /^(Get|Check|Calc|RelPoint|Is|RelJoint$|R[PJ]$|(Tool)?[DA]I|Systime|ElapsedTime)|(Kin|Status|Get)$/;

const field = (name: string, stop = 1): string => `\${${stop}:${name}}`;
const BODY = `\n\t${field("", 9)}\nend`;
const STRUCTURES = {
  if: `if ${field("condition")} then${BODY}`,
  for: `for i = 1, ${field("count")} do${BODY}`,
  while: `while ${field("true")} do${BODY}`,
  function: `function ${field("name")}()${BODY}`,
};

interface Entry {
  readonly group: Group;
  readonly name: string;
  readonly description: string;
  readonly template: string;
  readonly isValue?: boolean;
  /** It belongs to the other firmware, and is shown only when searched for. */
  readonly isForeign?: boolean;
}

/** Braces, which would begin a placeholder, are written as Lua's escapes. */
const luaText = (text: string): string =>
  `"${text.replace(/[\\"{}]/g, (character) => `\\${String(character.charCodeAt(0)).padStart(3, "0")}`)}"`;

function palletLoop(name: string): Entry {
  const lines = [
    `local pallet = MatrixPallet(${luaText(name)})`,
    "while not IsDone(pallet) do",
    `\tGo(${field("point")})`,
    "\tDO(1, ON)",
    "\tMoveIn(pallet)",
    "\tDO(1, OFF)",
    "\tMoveOut(pallet)",
    "end",
    "Sync()",
    "Release(pallet)",
  ];
  return {
    group: "pallet",
    name: t("fillPallet", { name }),
    description: t("fillPalletNote"),
    template: lines.join("\n"),
  };
}

function entriesFor(dialect: Dialect, pallets: readonly string[]): Entry[] {
  const loops = pallets.map(palletLoop);
  return [
    ...(dialect === "v3"
      ? loops
      : loops.map((loop) => ({ ...loop, template: loop.template.replace("\tGo(", "\tMovJ(") }))),
    ...Object.entries(STRUCTURES).map(
      ([name, template]): Entry => ({
        group: "structure",
        name,
        description: t(name as keyof typeof STRUCTURES),
        template,
      }),
    ),
    ...CALL_NAMES.filter(isOffered).map((name) => ({
      group: groupOf(name),
      name,
      description: describeCall(name),
      template: snippetOf(name),
      isValue: GIVES_A_VALUE.test(name),
      isForeign: !suits(name, dialect),
    })),
  ];
}

/** Kept while a point is being picked. */
const chosenGroup = signal<Group>("moves");
const searched = signal("");

export function Palette(props: { dialect: Dialect; insert?(template: string, isValue: boolean): void }): VNode {
  const { dialect, insert } = props;
  const pallets = useQuery(() => command({ type: "listPallets" }), { parts: ["pallets"] }).data?.pallets ?? [];
  const all = entriesFor(
    dialect,
    pallets.map(({ name }) => name as string),
  );
  const sought = searched.value.trim().toLowerCase();
  const has = (text: string): boolean => text.toLowerCase().includes(sought);
  const entries = sought
    ? [...all.filter(({ name }) => has(name)), ...all.filter(({ name, description }) => !has(name) && has(description))]
    : all.filter(({ group, isForeign }) => group === chosenGroup.value && !isForeign);
  const choose = (group: Group): void => {
    chosenGroup.value = group;
    searched.value = "";
  };
  const search = (text: string): void => {
    searched.value = text;
  };
  return (
    <>
      <div class="lua-panel-filters">
        <Select
          label={t("group")}
          hideLabel
          value={chosenGroup.value}
          options={GROUPS.map((value) => ({ value, label: t(value) }))}
          onChange={choose}
        />
        <TextField
          label={t("searchCommands")}
          hideLabel
          type="search"
          placeholder={t("searchCommands")}
          value={searched.value}
          onChange={search}
        />
      </div>
      <div class="lua-picks">
        {entries.map(({ name, description, template, isValue = false }) => (
          <button
            key={name}
            type="button"
            class="lua-pick"
            disabled={!insert}
            title={description}
            onClick={() => insert?.(template, isValue)}
          >
            <code>{name}</code> <small>{description}</small>
          </button>
        ))}
      </div>
      {entries.length === 0 && <p class="hint">{t("noCommands")}</p>}
    </>
  );
}
