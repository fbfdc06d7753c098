/** Blockly's workspace, kept in step with the open program. */
import * as Blockly from "blockly/core";
import { Redo2, Undo2, ZoomIn, ZoomOut } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../core/errors.js";
import type { Finding } from "../../../core/program/blocks/tree.js";
import { language } from "../../text/texts.js";
import { Button, toast } from "../../ui/index.js";
import { textOf } from "./compile.js";
import { compiled, isEdited, opening, points, workspace } from "./document.js";
import { Checker, defineBlocks, offerVariables, THEME, toolbox } from "./library.js";
import { t } from "./texts.js";

/** Below this width in px the categories go above the blocks. */
const NARROW = 480;

interface CanvasProps {
  readonly isReadOnly: boolean;
  readonly findings: readonly Finding[];
  readonly runningId?: string;
  /** A new object shows its block again. */
  readonly wanted?: { readonly id?: string };
  onSelect(id: string | undefined): void;
}

/** Blockly leaves out variables that no block uses, but raw Lua may. */
function xmlOf(canvas: Blockly.Workspace): string {
  const xml = Blockly.Xml.workspaceToDom(canvas);
  xml.querySelector(":scope > variables")?.remove();
  xml.prepend(Blockly.Xml.variablesToDom(canvas.getVariableMap().getAllVariables()));
  return Blockly.Xml.domToText(xml);
}

function inject(host: HTMLElement, isReadOnly: boolean, isNarrow: boolean): Blockly.WorkspaceSvg {
  defineBlocks();
  const canvas = Blockly.inject(host, {
    renderer: "zelos",
    theme: THEME,
    media: "./",
    sounds: false,
    readOnly: isReadOnly,
    toolbox: isReadOnly ? undefined : toolbox(),
    horizontalLayout: isNarrow,
    trashcan: false,
    plugins: { connectionChecker: Checker },
    grid: { spacing: 24, length: 2, colour: "#8886", snap: false },
    move: { scrollbars: true, drag: true, wheel: true },
    zoom: { startScale: isNarrow ? 0.65 : 0.8, minScale: 0.3, maxScale: 2, wheel: true, pinch: true },
  });
  if (!isReadOnly) offerVariables(canvas);
  host.querySelector("[role=tree]")?.setAttribute("aria-label", t("categories"));
  return canvas;
}

function quietly(change: () => void): void {
  Blockly.Events.disable();
  try {
    change();
  } finally {
    Blockly.Events.enable();
  }
}

/** False if the blocks could not be loaded. What is then on the canvas must not replace them. */
function load(canvas: Blockly.WorkspaceSvg, layOut: boolean): boolean {
  const before = textOf(compiled.peek().lua);
  try {
    quietly(() => {
      Blockly.Xml.clearWorkspaceAndLoadFromXml(Blockly.utils.xml.textToDom(workspace.peek()), canvas);
      Blockly.renderManagement.triggerQueuedRenders(canvas);
      if (layOut) canvas.cleanUp();
    });
  } catch (error) {
    quietly(() => canvas.clear());
    toast(t("cannotShow", { cause: messageOf(error) }), "danger");
    return false;
  }
  canvas.clearUndo();
  workspace.value = xmlOf(canvas);
  if (textOf(compiled.peek().lua) !== before) toast(t("changedOnOpening"), "warning");
  const { left, top } = canvas.getBlocksBoundingBox();
  canvas.scroll(16 - left * canvas.scale, 24 - top * canvas.scale);
  return true;
}

/** Only its own row, since a loop can be taller than the view, and clear of the buttons below. */
function bringIntoView(canvas: Blockly.WorkspaceSvg, block: Blockly.BlockSvg): void {
  const { x, y } = block.getRelativeToSurfaceXY();
  if (!canvas.isDragging()) canvas.scrollBoundsIntoView(new Blockly.utils.Rect(y, y + 130, x, x + 200), 24);
}

export function Canvas({ isReadOnly, findings, runningId, wanted, onSelect }: CanvasProps): VNode {
  const host = useRef<HTMLDivElement>(null);
  const [isNarrow, setNarrow] = useState<boolean>();
  /** A new object for each load. */
  const [shown, setShown] = useState<{ canvas: Blockly.WorkspaceSvg }>();
  const laidOut = useRef<object>(undefined);
  const canvas = shown?.canvas;

  useLayoutEffect(() => {
    const watcher = new ResizeObserver(([{ contentRect }]) => setNarrow(contentRect.width < NARROW));
    watcher.observe(host.current as HTMLElement);
    return () => watcher.disconnect();
  }, []);

  useLayoutEffect(() => {
    if (isNarrow === undefined) return;
    const made = inject(host.current as HTMLElement, isReadOnly, isNarrow);
    const watcher = new ResizeObserver(() => Blockly.svgResize(made));
    watcher.observe(host.current as HTMLElement);
    const source = opening.peek();
    if (!load(made, source.isImport === true && laidOut.current !== source)) made.setIsReadOnly(true);
    laidOut.current = source;
    const takeChanges = (): void => {
      if (made.isReadOnly() || made.isDragging() || opening.peek() !== source) return;
      const xml = xmlOf(made);
      if (xml === workspace.peek()) return;
      workspace.value = xml;
      isEdited.value = true;
    };
    let timer: number | undefined;
    made.addChangeListener((event) => {
      if (event instanceof Blockly.Events.Selected) onSelect(event.newElementId);
      // One edit is many events, and a drag ends with one of its own.
      if (event.isUiEvent && !(event instanceof Blockly.Events.BlockDrag)) return;
      clearTimeout(timer);
      timer = window.setTimeout(takeChanges);
    });
    setShown({ canvas: made });
    return () => {
      clearTimeout(timer);
      watcher.disconnect();
      made.dispose();
      setShown(undefined);
    };
  }, [isReadOnly, isNarrow, language.value, opening.value]);

  useEffect(() => {
    if (!canvas) return;
    const messages = new Map<string | undefined, Finding[]>();
    for (const finding of findings) messages.set(finding.blockId, [...(messages.get(finding.blockId) ?? []), finding]);
    quietly(() => {
      for (const block of canvas.getAllBlocks(false)) {
        const own = messages.get(block.id) ?? [];
        const warnings = own.filter(({ severity }) => severity !== "info").map(({ message }) => message);
        if (!block.isShadow()) block.setWarningText(warnings.join("\n") || null, "report");
        block.getSvgRoot().classList.toggle(
          "blocks-loose",
          own.some(({ code }) => code === "LOOSE_BLOCKS"),
        );
      }
    });
  }, [shown, findings]);

  useEffect(() => {
    for (const block of canvas?.getBlocksByType("robot_point") ?? []) block.getField("NAME")?.forceRerender();
  }, [points.value]);

  useEffect(() => {
    const block = runningId === undefined ? undefined : canvas?.getBlockById(runningId);
    if (!canvas || !block) return;
    block.addClass("blocks-running");
    bringIntoView(canvas, block);
    return () => block.getSvgRoot().classList.remove("blocks-running");
  }, [shown, runningId]);

  useEffect(() => {
    const block = wanted?.id === undefined ? undefined : canvas?.getBlockById(wanted.id);
    if (!canvas || !block) return;
    bringIntoView(canvas, block);
    Blockly.getFocusManager().focusNode(block);
  }, [wanted]);

  return (
    <section class="blocks-canvas" aria-label={t("workspace")}>
      <div ref={host} />
      <div class="blocks-tools">
        {!isReadOnly && <Button icon={Undo2} label={t("undo")} onClick={() => canvas?.undo(false)} />}
        {!isReadOnly && <Button icon={Redo2} label={t("redo")} onClick={() => canvas?.undo(true)} />}
        <Button icon={ZoomOut} label={t("zoomOut")} onClick={() => canvas?.zoomCenter(-1)} />
        <Button icon={ZoomIn} label={t("zoomIn")} onClick={() => canvas?.zoomCenter(1)} />
      </div>
    </section>
  );
}
