import { effect } from "@preact/signals";
import { rememberedChoice } from "../app/preferences.js";

export const LANGUAGES = ["en-US", "zh-CN"] as const;

const preferred = new URLSearchParams(location.search).get("language") ?? navigator.language;
export const language = rememberedChoice("language", LANGUAGES, preferred.startsWith("zh") ? "zh-CN" : "en-US");

effect(() => {
  document.documentElement.lang = language.value;
});

type Values = Readonly<Record<string, string | number>>;

/** Each text is English, then Chinese. `{name}` stands for a value. Call the result while rendering, so that it follows the language. */
export function defineTexts<Key extends string>(
  texts: Record<Key, readonly [english: string, chinese: string]>,
): (key: Key, values?: Values) => string {
  return (key, values = {}) =>
    texts[key][LANGUAGES.indexOf(language.value)].replace(/\{(\w+)\}/g, (whole, name) => String(values[name] ?? whole));
}
