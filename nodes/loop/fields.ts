export const LOOP_MODES = ["repeat", "range", "while", "until", "forever"] as const;

export const LOOP_FIELDS = {
  /** One of LOOP_MODES. */
  mode: "repeat",
  /** For `repeat`. Read once, as are `from`, `to` and `step`. */
  times: "3",
  timesType: "num",
  /** For `range`, which includes `to`. */
  from: "1",
  fromType: "num",
  to: "10",
  toType: "num",
  step: "1",
  stepType: "num",
  /** Where a `range` puts its number: a property of `msg`, or a key of the `flow` context. */
  counter: "index",
  counterType: "msg",
  /** For `while` and `until`. It is read before each round, and must be true or false. */
  condition: "payload",
  conditionType: "msg",
};
