import { t } from "../../editor/text.js";

export interface Button {
  readonly text: string;
  readonly isPrimary?: boolean;
  readonly act?: () => void;
}

/** A modal panel that any of its buttons closes, as does Escape. Returns the way to close it. */
export function showPanel(title: string, parts: JQuery[], buttons: readonly Button[], type?: "error"): () => void {
  const content = $('<div class="dobot-cr-panel">').append($("<h4>").text(title), ...parts);
  const close = (): void => panel.close();
  const panel = RED.notify(content, {
    type,
    modal: true,
    fixed: true,
    width: 640,
    buttons: buttons.map(({ text, isPrimary, act }) => ({
      text,
      class: isPrimary ? "primary" : undefined,
      click() {
        close();
        act?.();
      },
    })),
  });
  const box = content.closest(".red-ui-notification").on("keydown", (event) => {
    event.stopPropagation();
    if (event.key === "Escape") close();
  });
  box.find("button").first().trigger("focus");
  return close;
}

export const paragraph = (text: string): JQuery => $("<p>").text(text);

export function showFailure(title: string, error: unknown): void {
  showPanel(title, [paragraph((error as Error).message)], [{ text: t("flows.close") }], "error");
}

export function choice(
  label: string,
  options: readonly (readonly [value: string, text: string])[],
): [row: JQuery, select: JQuery] {
  const select = $("<select>").append(options.map(([value, text]) => $("<option>").val(value).text(text)));
  return [$("<label>").append($("<span>").text(label), select), select];
}

export const asBytes = (data: Blob | string): JQuery.AjaxSettings => ({
  method: "POST",
  data: data as string,
  processData: false,
  contentType: "application/octet-stream",
});
