import { computed, effect, type Signal, signal } from "@preact/signals";

/** A signal that this browser remembers. Storage may be blocked, or hold what another version wrote. */
export function remembered<Value>(
  name: string,
  initial: Value,
  isValid = (stored: unknown): boolean => typeof stored === typeof initial,
  storage: "localStorage" | "sessionStorage" = "localStorage",
): Signal<Value> {
  const key = `dobot-cr.${name}`;
  const value = signal(initial);
  try {
    const stored = JSON.parse(window[storage].getItem(key) ?? "null");
    if (isValid(stored)) value.value = stored;
  } catch {}
  let saved = value.peek();
  effect(() => {
    if (value.value === saved) return;
    saved = value.value;
    try {
      window[storage].setItem(key, JSON.stringify(saved));
    } catch {}
  });
  return value;
}

export function rememberedChoice<const Value>(name: string, choices: readonly Value[], initial: Value): Signal<Value> {
  return remembered(name, initial, (stored) => choices.includes(stored as Value));
}

const darkSystem = matchMedia("(prefers-color-scheme: dark)");
const isSystemDark = signal(darkSystem.matches);
darkSystem.addEventListener("change", ({ matches }) => {
  isSystemDark.value = matches;
});

export const THEME_CHOICES = ["system", "light", "dark"] as const;
export const themeChoice = rememberedChoice("theme", THEME_CHOICES, "system");
export const theme = computed(() => {
  if (themeChoice.value !== "system") return themeChoice.value;
  return isSystemDark.value ? "dark" : "light";
});
export const showsScene = remembered("scene", true);

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});
