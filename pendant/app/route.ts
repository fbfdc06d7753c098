import { signal } from "@preact/signals";

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

const read = (): readonly string[] => location.hash.split("/").slice(1).map(decoded);

/** The page, its section, and whatever the section adds. */
export const route = signal(read());

addEventListener("hashchange", () => {
  route.value = read();
});

export function linkTo(...parts: string[]): string {
  return `#/${parts.map(encodeURIComponent).join("/")}`;
}

export function go(...parts: string[]): void {
  location.hash = linkTo(...parts);
}
