import { common } from "../text/common.js";

const KEEP_DOWNLOAD_MS = 60_000;

/** Call it from a click. Undefined if the user cancels. `accept` is such as ".zip,.lua". */
export async function pickFile(
  accept: string,
  maxMegabytes = 4,
): Promise<{ name: string; bytes: Uint8Array } | undefined> {
  const input = Object.assign(document.createElement("input"), { type: "file", accept });
  await new Promise((resolve) => {
    for (const name of ["change", "cancel"]) input.addEventListener(name, resolve);
    input.click();
  });
  const file = input.files?.[0];
  if (!file) return undefined;
  if (file.size > maxMegabytes * 2 ** 20)
    throw new Error(common("fileTooLarge", { name: file.name, limit: maxMegabytes }));
  return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
}

export function download(name: string, contents: string | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([contents as BlobPart], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
}
