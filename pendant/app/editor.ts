/** Messages between the pendant and the editor whose sidebar shows it. nodes/editor/sidebar.ts is the other end. */
export const isInEditor = window.parent !== window;

export interface EditorMessage {
  readonly kind: string;
  readonly [field: string]: unknown;
}

export function tellEditor(message: EditorMessage): void {
  if (isInEditor) window.parent.postMessage(message, location.origin);
}

export function onEditorMessage(listener: (message: EditorMessage) => void): () => void {
  const receive = ({ source, origin, data }: MessageEvent): void => {
    if (isInEditor && source === window.parent && origin === location.origin) listener(data);
  };
  addEventListener("message", receive);
  return () => removeEventListener("message", receive);
}
