import { type Camera, type Object3D, Vector3 } from "three";
import { Tag } from "./model/objects.js";

const MOST_SHOWN = 60;
/** The lowest is placed first. Other kinds have 0. */
const RANKS: Record<string, number> = { target: -1, point: 1, frame: 2, axis: 3 };
/** In pixels. Widths are estimated, because measuring would lay the page out again in every frame. */
const HEIGHT = 20;
const LIFT = 9;
const widthOf = (text: string): number =>
  Math.min(14 + 7 * text.length + 5 * (text.match(/[^ -ɏ]/g)?.length ?? 0), 180);

/** The middle of its lower edge, and half its width. */
interface Label {
  readonly x: number;
  readonly y: number;
  readonly half: number;
  readonly tag: Tag;
}

/** Where two would overlap, the less important one is left out. Targets are named even if `isOn` is false. */
export function layOutLabels(
  root: Object3D,
  camera: Camera,
  [width, height]: readonly number[],
  isOn: boolean,
): Label[] {
  const tags: Tag[] = [];
  root.traverseVisible((thing) => thing instanceof Tag && (isOn || thing.kind === "target") && tags.push(thing));
  tags.sort((a, b) => (RANKS[a.kind] ?? 0) - (RANKS[b.kind] ?? 0));
  const placed: Label[] = [];
  const at = new Vector3();
  for (const tag of tags) {
    if (placed.length === MOST_SHOWN) break;
    at.setFromMatrixPosition(tag.matrixWorld).project(camera);
    const half = widthOf(tag.text) / 2;
    const anchor = ((at.x + 1) * width) / 2;
    // The tool comes to these from above, so their names stand aside.
    const aside = tag.kind === "point" || tag.kind === "target" ? half + LIFT : 0;
    const x = anchor + (anchor + aside + half < width ? aside : -aside);
    const y = ((1 - at.y) * height) / 2 - (aside ? 0 : LIFT);
    const isInside = Math.abs(at.z) < 1 && x > half && x < width - half && y > HEIGHT && y < height;
    const isCovered = placed.some(
      (other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < HEIGHT,
    );
    if (isInside && !isCovered) placed.push({ x, y, half, tag });
  }
  return placed;
}

/** As text of the page, over the picture. */
export function showLabels(host: HTMLElement, placed: readonly Label[]): void {
  const { children } = host;
  while (children.length > placed.length) children[placed.length].remove();
  for (const [i, { x, y, tag }] of placed.entries()) {
    const label = (children[i] ?? host.appendChild(document.createElement("span"))) as HTMLElement;
    if (label.textContent !== tag.text) label.textContent = tag.text;
    label.dataset.kind = tag.kind;
    label.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px) translate(-50%, -100%)`;
  }
}
