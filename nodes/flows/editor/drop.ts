/** Node-RED takes any dropped file for a flow. This takes block programs out of its way. */

const TARGET = "#red-ui-drop-target";
/** Enough to tell a wrongly dropped folder, which the upload then refuses. */
const MOST_FILES = 1001;

async function filesIn(entry: FileSystemEntry, found: File[]): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    found.push(Object.defineProperty(file, "webkitRelativePath", { value: entry.fullPath.slice(1) }));
  } else if (!entry.name.startsWith(".")) {
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const batch = (): Promise<FileSystemEntry[]> =>
      new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (let entries = await batch(); entries.length > 0; entries = await batch())
      for (const inner of entries) if (found.length < MOST_FILES) await filesIn(inner, found);
  }
}

/** A flow is a list, and a Blockly workspace an object. */
const holdsBlocks = async (file: File): Promise<boolean> =>
  /^\s*\{[\s\S]*"blocks"\s*:/.test(await file.slice(0, 2 ** 16).text());

export function takeDroppedBlocks(importFiles: (files: File[]) => Promise<void>): void {
  const passedOn = new WeakSet<Event>();
  const take = async (files: File[], folder: FileSystemEntry | undefined, target: EventTarget): Promise<void> => {
    if (folder) {
      const found: File[] = [];
      await filesIn(folder, found);
      return importFiles(found);
    }
    if (files.length > 1 || !/\.json$/i.test(files[0].name) || (await holdsBlocks(files[0]))) return importFiles(files);
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(files[0]);
    const again = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
    passedOn.add(again);
    target.dispatchEvent(again);
  };
  const onDrop = (event: DragEvent): void => {
    const { dataTransfer, target } = event;
    if (passedOn.has(event) || !dataTransfer || !(target instanceof Element) || !target.closest(TARGET)) return;
    const files = [...dataTransfer.files];
    const folder =
      [...dataTransfer.items].map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory) ?? undefined;
    const mayHoldBlocks = files.length === 1 ? /\.(xml|zip|json)$/i : /\.xml$/i;
    if (!folder && !files.some(({ name }) => mayHoldBlocks.test(name))) return;
    event.preventDefault();
    event.stopPropagation();
    $(TARGET).hide();
    take(files, folder, target).catch((error: Error) => RED.notify($("<p>").text(error.message), { type: "error" }));
  };
  document.addEventListener("drop", onDrop, true);
}
