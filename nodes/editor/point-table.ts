import { messageOf } from "../../core/errors.js";
import { type TaughtPoint, taughtPoints } from "./controller-api.js";
import { rounded, t } from "./text.js";

function line(tag: "th" | "td", cells: readonly (string | number)[]): JQuery {
  return $("<tr>").append(cells.map((cell) => $(`<${tag}>`).text(cell)));
}

function table(points: readonly TaughtPoint[]): JQuery {
  return $("<table>").append(
    line("th", [t("field.name"), "X", "Y", "Z", "Rx", "Ry", "Rz", t("table.user"), t("table.tool")]),
    points.map(({ name, coordinate, user, tool }) => line("td", [name, ...rounded(coordinate, 1), user, tool])),
  );
}

/** The controller's taught points, to read only. */
export function pointTable(controller: string): JQuery {
  const note = $('<div class="dobot-cr-hint">');
  taughtPoints(controller).then(
    (points) => (points.length ? note.text(t("table.units")).before(table(points)) : note.text(t("notice.noPoints"))),
    (error) => note.text(messageOf(error)),
  );
  const title = $("<div>").append('<i class="fa fa-fw fa-map-marker"></i> ', $("<span>").text(t("button.taught")));
  return $('<div class="dobot-cr-points">').append(title, note);
}
