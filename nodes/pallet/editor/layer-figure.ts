/** One layer from above, with X to the right and Y up. */
import type { Outline, PalletDrawing } from "../../../core/process/pallet/drawing.js";
import { t } from "../../editor/text.js";

export type DrawnPlace = PalletDrawing["places"][number];

function svg(name: string, attributes: Record<string, string | number>): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  return element;
}

function rectangle({ x, y, sizeX, sizeY }: Outline, className: string): SVGElement {
  return svg("rect", { x, y: -y - sizeY, width: sizeX, height: sizeY, class: className });
}

/** `turnOf` gives the number to write on a place. */
export function layerFigure(
  places: readonly DrawnPlace[],
  { pallet, viewBox, turnOf }: { pallet?: Outline; viewBox: string; turnOf: (place: DrawnPlace) => number },
): JQuery {
  const [first] = places;
  const title = t("pallet.layer", { layer: first.layer });
  const picture = svg("svg", { viewBox, role: "img", "aria-label": title });
  if (pallet) picture.append(rectangle(pallet, "dobot-cr-pallet-deck"));
  for (const place of places) {
    if (!place.outline) continue;
    const { x, y, sizeX, sizeY } = place.outline;
    const label = svg("text", { x: x + sizeX / 2, y: -y - sizeY / 2, "font-size": Math.min(sizeX, sizeY) * 0.45 });
    label.textContent = String(turnOf(place));
    const group = svg("g", { "data-place": place.number });
    group.append(rectangle(place.outline, "dobot-cr-pallet-part"), label);
    picture.append(group);
  }
  const caption = $("<figcaption>").text(title);
  if (first.kind === "sheet")
    caption.append(
      $("<span>")
        .attr("data-place", first.number)
        .text(t("pallet.onSheet", { turn: turnOf(first) })),
    );
  return $("<figure>").append(picture, caption);
}
