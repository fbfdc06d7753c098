/** The Lua of the blocks. A line leads to its block. */
import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { isLuaName } from "../../../core/program/blocks/lua-expressions.js";
import type { LuaProgram } from "../../../core/program/blocks/write-lua.js";
import { tokensOf } from "../../../core/program/project/lua-tokens.js";
import { classes } from "../../ui/index.js";
import { filesOf } from "./compile.js";
import { t } from "./texts.js";

function coloured(line: string): (VNode | string)[] {
  const pieces: (VNode | string)[] = [];
  let from = 0;
  for (const { kind, text, offset } of tokensOf(line)) {
    const look = kind === "name" ? !isLuaName(text) && "keyword" : kind !== "symbol" && kind;
    pieces.push(line.slice(from, offset), look ? <span class={`blocks-${look}`}>{text}</span> : text);
    from = offset + text.length;
  }
  return [
    ...pieces,
    <span key="comment" class="blocks-comment">
      {line.slice(from)}
    </span>,
  ];
}

interface ListingProps {
  readonly lua?: LuaProgram;
  readonly runningId?: string;
  readonly selectedId?: string;
  onBlock(id: string | undefined): void;
}

export function Listing({ lua, runningId, selectedId, onBlock }: ListingProps): VNode {
  const view = useRef<HTMLDivElement>(null);
  const files = useMemo(
    () => filesOf(lua).map((each) => ({ ...each, lines: each.text.split("\n").slice(0, -1).map(coloured) })),
    [lua],
  );
  useEffect(() => {
    const [list, line] = [view.current, view.current?.querySelector<HTMLElement>(runningId ? ".running" : ".selected")];
    const isHidden =
      list && line && (line.offsetTop < list.scrollTop || line.offsetTop + 24 > list.scrollTop + list.clientHeight);
    if (isHidden) list.scrollTop = line.offsetTop - list.clientHeight / 3;
  }, [runningId, selectedId]);
  const lookOf = (id?: string): string | false =>
    id !== undefined && (id === runningId ? "running" : id === selectedId && "selected");
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section ref={view} class="blocks-listing" aria-label="Lua" tabIndex={0}>
      {files.map(({ file, lines, blockIds }) => (
        <div key={file}>
          <h3>{file}</h3>
          {lines.length === 0 && <p class="hint">{t("noLua")}</p>}
          <ol>
            {lines.map((line, i) => (
              // biome-ignore lint/a11y/useKeyWithClickEvents: a short cut to a block that is on the canvas anyway
              <li key={i} class={classes(lookOf(blockIds[i]))} onClick={() => onBlock(blockIds[i])}>
                <code>{line}</code>
              </li>
            ))}
          </ol>
        </div>
      ))}
    </section>
  );
}
