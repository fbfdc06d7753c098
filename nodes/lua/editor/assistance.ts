/** Completion, signature help and hover. Monaco's providers serve a whole language, so each checks whose model it is. */
import type { TaughtPoint } from "../../editor/controller-api.js";
import { CALL_NAMES, CONSTANT_NAMES, signatureOf } from "./calls.js";
import { completions, describePoint, descriptionOf } from "./completion.js";
import { nameAtEnd, openCalls } from "./lua-text.js";

type Points = readonly TaughtPoint[];

const pointsByModel = new WeakMap<monaco.Model, () => Points>();
let registered = false;

function textBefore(model: monaco.Model, position: monaco.Position): string {
  return model.getValue().slice(0, model.getOffsetAt(position));
}

function signatureHelp(model: monaco.Model, position: monaco.Position): object | undefined {
  const call = openCalls(textBefore(model, position)).find(({ name }) => CALL_NAMES.includes(name));
  if (!call) return undefined;
  const { label, spans, repeats } = signatureOf(call.name);
  const parameters = spans.map((span) => ({ label: span }));
  const signatures = [{ label, parameters, documentation: descriptionOf(call.name) }];
  const activeParameter = repeats ? Math.min(call.argument, spans.length - 1) : call.argument;
  return { value: { signatures, activeSignature: 0, activeParameter }, dispose: () => undefined };
}

function hover(model: monaco.Model, position: monaco.Position, points: Points): object | undefined {
  const word = model.getWordAtPosition(position);
  const name = word && nameAtEnd(textBefore(model, { lineNumber: position.lineNumber, column: word.endColumn }));
  if (!name) return undefined;
  const shown = (code: string, text: string): object => ({
    contents: [{ value: `\`\`\`lua\n${code}\n\`\`\`` }, { value: text }],
  });
  if (CALL_NAMES.includes(name)) return shown(signatureOf(name).label, descriptionOf(name));
  if (CONSTANT_NAMES.includes(name)) return shown(name, descriptionOf(name));
  const point = points.find((candidate) => candidate.name === name);
  return point && shown(name, describePoint(point));
}

function onOurModels(
  provide: (model: monaco.Model, position: monaco.Position, points: Points) => object | undefined,
): monaco.Provide {
  return (model, position) => {
    const points = pointsByModel.get(model);
    return points && provide(model, position, points());
  };
}

export function assist(model: monaco.Model, points: () => Points): void {
  pointsByModel.set(model, points);
  if (registered) return;
  registered = true;
  monaco.languages.registerCompletionItemProvider("lua", {
    triggerCharacters: ["."],
    provideCompletionItems: onOurModels(completions),
  });
  monaco.languages.registerSignatureHelpProvider("lua", {
    signatureHelpTriggerCharacters: ["(", ","],
    provideSignatureHelp: onOurModels(signatureHelp),
  });
  monaco.languages.registerHoverProvider("lua", { provideHover: onOurModels(hover) });
}
