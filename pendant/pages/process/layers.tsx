/** A pallet's layers: one from above, and the stack from the side. */
import { ChevronDown, ChevronUp } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PalletFault, PalletPlace } from "../../../core/controller/contracts/pallet.js";
import type { Outline, PalletDrawing } from "../../../core/process/pallet/drawing.js";
import { viewBoxOf } from "../../../nodes/pallet/view-box.js";
import { Button, classes } from "../../ui/index.js";
import { t } from "./pallet-texts.js";

const rectangle = ({ x, y, sizeX, sizeY }: Outline) => ({ x, y: -y - sizeY, width: sizeX, height: sizeY });

interface LayersProps {
  readonly drawing: PalletDrawing;
  readonly faults?: readonly PalletFault[];
  readonly filled?: number;
  readonly next?: PalletPlace;
}

/** Until the user turns to another, it shows the layer of the first fault or of the next place. */
export function Layers({ drawing, faults = [], filled = 0, next }: LayersProps): VNode {
  const { places, pallet, total } = drawing;
  const [chosen, setChosen] = useState<number>();
  const layers = places[total - 1].layer;
  const layer = Math.min(chosen ?? faults[0]?.place.layer ?? next?.layer ?? 1, layers);
  const shown = places.filter((place) => place.layer === layer);
  const failed = new Set(faults.map(({ place }) => place.number));
  const lookOf = (some: readonly PalletPlace[]): string =>
    classes(
      some.every(({ number }) => number <= filled) && "filled",
      some.some(({ number }) => number === next?.number) && "next",
      some.some(({ number }) => failed.has(number)) && "failed",
    );
  const title = t("layer", { layer, layers });
  return (
    <figure class="process-layers">
      <div>
        <svg viewBox={viewBoxOf(drawing)} role="img" aria-label={title}>
          {pallet && <rect class="deck" {...rectangle(pallet)} />}
          {shown.map((place) => {
            if (!place.outline) return null;
            const box = rectangle(place.outline);
            const side = Math.min(box.width, box.height);
            return (
              <g key={place.number} class={lookOf([place])} data-place={place.number}>
                <rect {...box} rx={side / 16} />
                <text x={box.x + box.width / 2} y={box.y + box.height / 2} font-size={side * 0.36}>
                  {place.number}
                </text>
              </g>
            );
          })}
        </svg>
        <div class="process-stack" aria-hidden="true">
          {Array.from({ length: layers }, (_, i) => i + 1).map((each) => (
            <i
              key={each}
              class={classes(lookOf(places.filter((place) => place.layer === each)), each === layer && "shown")}
            />
          ))}
        </div>
      </div>
      <figcaption>
        <Button icon={ChevronDown} label={t("lower")} disabled={layer === 1} onClick={() => setChosen(layer - 1)} />
        <Button icon={ChevronUp} label={t("higher")} disabled={layer === layers} onClick={() => setChosen(layer + 1)} />
        <div>
          <strong>{title}</strong>
          <p class="hint">
            {t("fromAbove", { total })} {shown[0].kind === "sheet" && t("onSheet", { number: shown[0].number })}
          </p>
        </div>
      </figcaption>
    </figure>
  );
}
