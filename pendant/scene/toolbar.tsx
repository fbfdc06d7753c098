import { Eraser, Focus, Hand, Layers, Maximize2, Minimize2, Move3d, Rotate3d } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { command, isLive } from "../link/index.js";
import { Button, Dialog, Grid, Segmented, Switch } from "../ui/index.js";
import { hiddenLayers, isEnlarged, trailNumber, viewpoint } from "./choices.js";
import { LAYERS, type Layer, VIEWPOINTS, type Viewpoint } from "./layers.js";
import { handleMode, isDragging, isSimulated, mayPull } from "./pulling.js";
import { replay } from "./replay.js";
import { t } from "./texts.js";

function look(name: Viewpoint): void {
  viewpoint.value = { name };
}

function showLayer(layer: Layer, isShown: boolean): void {
  const others = hiddenLayers.value.filter((other) => other !== layer);
  hiddenLayers.value = isShown ? others : [...others, layer];
}

function Viewpoints({ onChosen }: { onChosen?: () => void }): VNode {
  return (
    <Segmented
      label={t("viewpoints")}
      hideLabel
      value={viewpoint.value.name}
      options={VIEWPOINTS.map((value) => ({ value, label: t(value) }))}
      onChange={(name) => {
        look(name);
        onChosen?.();
      }}
    />
  );
}

function Options({ onClose }: { onClose(): void }): VNode {
  const erase = (): void => {
    trailNumber.value++;
    onClose();
  };
  const actions = (
    <Button icon={Eraser} onClick={erase}>
      {t("eraseTrail")}
    </Button>
  );
  return (
    <Dialog title={t("options")} onClose={onClose} actions={actions}>
      <Viewpoints onChosen={onClose} />
      <div class="scene-layers">
        <Grid min={170}>
          {LAYERS.map((layer) => (
            <Switch
              key={layer}
              label={t(layer)}
              checked={!hiddenLayers.value.includes(layer)}
              onChange={(isOn) => showLayer(layer, isOn)}
            />
          ))}
        </Grid>
      </div>
      <p class="hint">{t("gestures")}</p>
    </Dialog>
  );
}

function DragButtons(): VNode {
  const other = handleMode.value === "translate" ? "rotate" : "translate";
  const switchHandle = (): void => {
    handleMode.value = other;
  };
  return (
    <div class="scene-buttons">
      {mayPull.value && (
        <Button kind="quiet" icon={other === "rotate" ? Rotate3d : Move3d} label={t(other)} onClick={switchHandle} />
      )}
      <Button
        kind="quiet"
        icon={Hand}
        label={t("drag")}
        needs="setDrag"
        disabled={!isLive.value}
        pressed={isDragging.value}
        onClick={() => command({ type: "setDrag", on: !isDragging.value })}
      />
    </div>
  );
}

export function Toolbar(): VNode {
  const [isOpen, setOpen] = useState(false);
  const resize = (): void => {
    isEnlarged.value = !isEnlarged.value;
  };
  return (
    <div class="scene-toolbar">
      <div class="scene-buttons viewpoints">
        <Viewpoints />
      </div>
      {isSimulated.value && !replay.value && <DragButtons />}
      <div class="scene-buttons">
        <Button
          kind="quiet"
          class="recentre"
          icon={Focus}
          label={t("recentre")}
          onClick={() => look(viewpoint.value.name)}
        />
        <Button kind="quiet" icon={Layers} label={t("options")} onClick={() => setOpen(true)} />
        <Button
          kind="quiet"
          icon={isEnlarged.value ? Minimize2 : Maximize2}
          label={t("enlarge")}
          pressed={isEnlarged.value}
          onClick={resize}
        />
      </div>
      {isOpen && <Options onClose={() => setOpen(false)} />}
    </div>
  );
}
