import { common } from "../text/common.js";

const KEEP_DOWNLOAD_MS = 60_000;

interface PickedFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Call it from a click. Undefined if the user cancels. `accept` is such as ".zip,.lua". */
export async function pickFile(accept: string, maxMegabytes = 4): Promise<PickedFile | undefined> {
  return (await pickFiles(accept, maxMegabytes, false))[0];
}

/** Empty if the user cancels. The limit is for all of them together. */
export async function pickFiles(accept: string, maxMegabytes: number, multiple = true): Promise<PickedFile[]> {
  const input = Object.assign(document.createElement("input"), { type: "file", accept, multiple });
  await new Promise((resolve) => {
    for (const name of ["change", "cancel"]) input.addEventListener(name, resolve);
    input.click();
  });
  const files = [...(input.files ?? [])];
  if (files.reduce((total, { size }) => total + size, 0) > maxMegabytes * 2 ** 20)
    throw new Error(
      common("fileTooLarge", { name: files.length > 1 ? `${files[0].name} …` : files[0].name, limit: maxMegabytes }),
    );
  return Promise.all(files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })));
}

export function download(name: string, contents: string | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([contents as BlobPart], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
}
