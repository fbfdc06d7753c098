/** The parts of Node-RED's editor that the dialogs use. Its published typings leave most of them out. */
declare const RED: {
  _(key: string, values?: object): string;
  actions: { add(name: string, handler: () => void): void };
  i18n: { lang(): string };
  settings: { apiRootUrl?: string };
  sidebar: { addTab(options: object): void; show(id: string): void };
  editor: {
    codeEditor: { editor: { type: string } };
    createEditor(options: { element: HTMLElement; mode: string; value: string; [option: string]: unknown }): CodeEditor;
  };
  events: { on(name: string, listener: () => void): void };
  menu: { addItem(menu: string, item: object): void };
  nodes: {
    eachConfig(visit: (node: PlacedNode & { z?: string }) => void): void;
    createCompleteNodeSet(options: object): Record<string, unknown>[];
    node(id: string): object | null | undefined;
    id(): string;
    filterNodes(filter: { z: string }): PlacedNode[];
  };
  state: { DEFAULT: number };
  view: {
    importNodes(nodes: object[], options: object): void;
    reveal(id: string): void;
    scale(): number;
    selection(): { nodes?: PlacedNode[] };
    state(): number;
  };
  workspaces: { active(): string; isLocked(): boolean; show(id: string): void };
  notify(content: JQuery, options: object): { close(): void };
  tray: { show(options: object): void; close(): void };
  popover: {
    menu(options: { options: object[]; width: number; maxHeight: number }): { show(at: { target: JQuery }): void };
  };
  utils: { validateTypedProperty(value: string, type: string, options: object): true | string };
};

interface PlacedNode {
  readonly id: string;
  readonly type: string;
  readonly x: number;
  readonly y: number;
  readonly _def: { label(this: PlacedNode): string };
}

/** What Monaco and Ace have in common, as Node-RED wraps them. */
interface CodeEditor {
  getValue(): string;
  setValue(text: string, cursor: -1): void;
  on(event: "change", listener: () => void): void;
  focus(): void;
  resize(): void;
  destroy(): void;
}

interface JQuery {
  typedInput(options: { types: (string | object)[]; default: string; typeField: JQuery }): this;
  typedInput(setter: "type" | "value", value: string): this;
}
