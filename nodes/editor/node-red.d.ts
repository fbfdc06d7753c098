/** The parts of Node-RED's editor that the dialogs use. Its published typings leave most of them out. */
declare const RED: {
  _(key: string, values?: object): string;
  popover: {
    menu(options: { options: object[]; width: number; maxHeight: number }): { show(at: { target: JQuery }): void };
  };
  utils: { validateTypedProperty(value: string, type: string, options: object): true | string };
};

interface JQuery {
  typedInput(options: { types: (string | object)[]; default: string; typeField: JQuery }): this;
  typedInput(setter: "type" | "value", value: string): this;
}
