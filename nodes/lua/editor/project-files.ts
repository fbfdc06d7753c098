/** A project's way between the user's disk and one zip. */
import { zipSync } from "fflate";
import { t } from "../../editor/text.js";

/** The server's limits. A wrongly chosen folder is refused before it is read into memory. */
const MOST_MEGABYTES = 32;
const MOST_FILES = 1000;

export interface Upload {
  readonly suggestedName: string;
  readonly zip: Blob;
}

/** Empty if the user cancels. */
export function pickFiles(wholeFolder: boolean): Promise<File[]> {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
  input.webkitdirectory = wholeFolder;
  return new Promise((resolve) => {
    $(input).on("change cancel", () => {
      resolve(Array.from(input.files ?? []));
      input.remove();
    });
    document.body.appendChild(input).click();
  });
}

const pathOf = (file: File): string => file.webkitRelativePath || file.name;

function suggestedName(files: readonly File[]): string {
  const [{ webkitRelativePath, name }] = files;
  if (webkitRelativePath) return webkitRelativePath.split("/")[0];
  return files.length === 1 ? name.replace(/\.\w+$/, "") : "project";
}

export async function uploadOf(picked: readonly File[]): Promise<Upload> {
  // A folder under version control holds many files that are no part of the project.
  const files = picked.filter((file) => !pathOf(file).includes("/."));
  const bytes = files.reduce((total, { size }) => total + size, 0);
  if (files.length > MOST_FILES || bytes > MOST_MEGABYTES * 2 ** 20) {
    throw new Error(t("lua.project.tooLarge", { megabytes: MOST_MEGABYTES, files: MOST_FILES }));
  }
  const name = suggestedName(picked);
  if (files.length === 1 && /\.zip$/i.test(files[0].name)) return { suggestedName: name, zip: files[0] };
  const entries = await Promise.all(
    files.map(async (file) => [pathOf(file), new Uint8Array(await file.arrayBuffer())]),
  );
  return { suggestedName: name, zip: new Blob([zipSync(Object.fromEntries(entries)) as Uint8Array<ArrayBuffer>]) };
}

export function download(contents: Blob, name: string, ending = "zip"): void {
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement("a"), { href, download: `${name}.${ending}` }).click();
  URL.revokeObjectURL(href);
}
