// A browser names a button. Nothing else that it sends reaches the arm's nodes.
/** A press can be held up by the network, and must not start the arm when nobody expects it any more. */
export const LATEST_PRESS_MS = 3000;
export const SPEEDS = [10, 25, 50, 100];
/** The modes in which each button works. Stop and pause work in any. @type {Record<string, string[]>} */
const MODES = {
  start: ["idle"],
  resume: ["paused"],
  clearAlarm: ["alarm"],
  enable: ["off", "disabled"],
  speed: ["off", "disabled", "idle", "running", "paused"],
};

/** @param {string} mode @returns {string[]} */
export const buttonsIn = (mode) => Object.keys(MODES).filter((button) => MODES[button].includes(mode));

/**
 * @param {{button?: any, value?: any, seenAt?: any}} press `seenAt` is the time, on this clock, of what the page showed.
 * @param {string} mode @param {number} now @returns {"late" | "notNow" | undefined}
 */
export function refusalOf({ button, value, seenAt }, mode, now) {
  if (!buttonsIn(mode).includes(button) || (button === "speed" && !SPEEDS.includes(value))) return "notNow";
  return typeof seenAt === "number" && seenAt <= now && now - seenAt <= LATEST_PRESS_MS ? undefined : "late";
}
