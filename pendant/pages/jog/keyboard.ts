import { useEffect } from "preact/hooks";
import { can, command, isLive } from "../../link/index.js";
import { stop } from "../../link/requests.js";
import { openDialogs } from "../../ui/dialog.js";
import { letGo, takeHold } from "../../ui/hold-button.js";
import { attempt } from "../../ui/index.js";
import { jogCommand } from "./jog-pad.js";

/** By their place on the keyboard, whatever its layout. */
const KEYS = [..."QWERTYASDFGH"].map((letter) => `Key${letter}`);

function press(event: KeyboardEvent): void {
  const index = KEYS.indexOf(event.code);
  const isTyping = (event.target as Element).matches("input, select, textarea");
  // A Mac sends no key-up while Command is down, so any other key ends a jog.
  if (index < 0) letGoOfKeys();
  if (event.repeat || openDialogs.peek() > 0) return;
  if (event.key === "Escape") void attempt(() => stop("stop"));
  if (index < 0 || isTyping || event.ctrlKey || event.altKey || event.metaKey || !can("jog") || !isLive.peek()) return;
  event.preventDefault();
  const jog = jogCommand(index % 6, index < 6 ? "+" : "-");
  if (jog.step) void attempt(() => command(jog));
  else takeHold(KEYS, jog);
}

function letGoOfKeys(): void {
  letGo(KEYS);
}

export function useJogKeys(isOn: boolean): void {
  useEffect(() => {
    if (!isOn) return;
    addEventListener("keydown", press);
    addEventListener("keyup", letGoOfKeys);
    return () => {
      letGoOfKeys();
      removeEventListener("keydown", press);
      removeEventListener("keyup", letGoOfKeys);
    };
  }, [isOn]);
}
