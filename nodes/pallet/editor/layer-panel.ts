/** Draws every layer as the dialog stands, and marks the places that the arm cannot reach. */
import type { Contract } from "../../../core/controller/contracts/pallet.js";
import { messageOf } from "../../../core/errors.js";
import type { PalletDrawing } from "../../../core/process/pallet/drawing.js";
import { ask } from "../../editor/controller-api.js";
import { literalOf, type OpenForm } from "../../editor/row.js";
import { t } from "../../editor/text.js";
import { actionButton, hintLine, noticeLine } from "../../editor/widgets.js";
import { layoutFields } from "../fields.js";
import { viewBoxOf } from "../view-box.js";
import { type DrawnPlace, layerFigure } from "./layer-figure.js";

const TYPING_PAUSE_MS = 300;
/** A larger pallet is checked only on request, since that takes seconds. */
const CHECKED_AT_ONCE = 200;
const FAULTS_LISTED = 3;

export function layerPanel(form: OpenForm): JQuery {
  const layers = $('<div class="dobot-cr-pallet-layers">');
  const verdict = $('<div class="dobot-cr-pallet-verdict" role="status">');
  const notice = noticeLine();
  const request = (): { controller: string; data: Record<string, string> } => {
    const { name: _, ...values } = form.read();
    return { controller: String($("#node-input-controller").val()), data: { ...values, node: form.node.id } };
  };
  /** The request that the panel shows. An answer to any other is out of date. */
  let shown = "";
  const askFor = async <Answer>(route: string): Promise<Answer | undefined> => {
    const asked = shown;
    const { controller, data } = request();
    try {
      const answer = await ask<Answer>(controller, `pallets/${route}`, { data });
      return asked === shown ? answer : undefined;
    } catch (error) {
      if (asked === shown) notice.text(messageOf(error));
      return undefined;
    }
  };

  const check = async (): Promise<void> => {
    verdict.empty();
    const result = await askFor<Contract["results"]["checkPallet"]>("check");
    if (!result) return;
    const { total, faults, lowTransitionFrom: layer } = result;
    const failed = new Set(faults.map(({ place }) => String(place.number)));
    for (const element of layers.find("[data-place]").get())
      element.classList.toggle("dobot-cr-pallet-fault", failed.has(element.dataset.place ?? ""));
    const lines = [
      failed.size > 0 ? t("pallet.unreachable", { failed: failed.size, total }) : t("pallet.reachable", { total }),
      ...faults.slice(0, FAULTS_LISTED).map(({ message }) => message),
      ...(layer ? [t("pallet.lowTransition", { layer })] : []),
    ];
    const box = $('<div class="dobot-cr-outcome">').toggleClass("dobot-cr-connected", lines.length === 1);
    verdict.empty().append(box.append(lines.map((line) => $("<div>").text(line))));
  };

  const draw = async (): Promise<void> => {
    const values = form.read();
    for (const part of [layers, verdict, notice]) part.empty();
    if (["pallet", ...layoutFields(values)].some((field) => literalOf(values, field) === undefined))
      return void verdict.append(hintLine(t("pallet.atRunTime")));
    const drawing = await askFor<PalletDrawing>("drawing");
    if (!drawing) return;
    const { total, places, pallet } = drawing;
    const turnOf = ({ number }: DrawnPlace): number => (values.direction === "unstack" ? total + 1 - number : number);
    const viewBox = viewBoxOf(drawing);
    layers.empty();
    for (const layer of new Set(places.map((place) => place.layer)))
      layers.append(
        layerFigure(
          places.filter((place) => place.layer === layer),
          { pallet, viewBox, turnOf },
        ),
      );
    if (total <= CHECKED_AT_ONCE) await check();
  };

  let timer: ReturnType<typeof setTimeout> | undefined;
  const drawSoon = (): void => {
    const wanted = JSON.stringify(request());
    if (wanted === shown) return;
    shown = wanted;
    verdict.empty();
    clearTimeout(timer);
    timer = setTimeout(() => void (layers[0].isConnected && draw()), TYPING_PAUSE_MS);
  };
  form.element.on("change keyup", drawSoon);
  drawSoon();

  return $('<div class="dobot-cr-pallet">').append(
    $('<h4 class="dobot-cr-heading">').text(t("heading.palletLayers")),
    hintLine(t("pallet.axes")),
    layers,
    verdict,
    $('<div class="dobot-cr-tools">').append(actionButton("checkPallet", "check", notice, check), notice),
  );
}
