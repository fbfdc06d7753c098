// The block programs of the examples, in the blocks and the XML of Dobot's own software.

/** @typedef {{fields?: object, values?: object, stack?: string[], mutation?: string, comment?: string}} Parts */

/** @param {string[]} blocks @returns {string} */
const chained = ([first, ...rest]) =>
  rest.length > 0 ? first.replace(/<\/block>$/, `<next>${chained(rest)}</next></block>`) : first;

/** @param {string} type @param {Parts} parts @returns {string} */
function block(type, { fields = {}, values = {}, stack, mutation, comment } = {}) {
  const parts = [
    mutation ? `<mutation ${mutation}></mutation>` : "",
    ...Object.entries(fields).map(([name, text]) => `<field name="${name}">${text}</field>`),
    comment ? `<comment>${comment}</comment>` : "",
    ...Object.entries(values).map(
      ([name, value]) => `<value name="${name}">${typeof value === "number" ? number(value) : value}</value>`,
    ),
    stack ? `<statement name="SUBSTACK">${chained(stack)}</statement>` : "",
  ];
  return `<block type="${type}">${parts.join("")}</block>`;
}

/** @type {(NUM: number) => string} */
const number = (NUM) => block("math_number", { fields: { NUM } });
/** @type {(TEXT: string) => string} */
const text = (TEXT) => block("text", { fields: { TEXT } });
/** @type {(VARIABLE: string) => string} */
const get = (VARIABLE) => block("data_variable", { fields: { VARIABLE } });
/** @type {(VARIABLE: string, VALUE: string | number) => string} */
const set = (VARIABLE, VALUE) => block("data_setvariableto", { fields: { VARIABLE }, values: { VALUE } });
/** @type {(VARIABLE: string) => string} */
const count = (VARIABLE) => block("data_changevariableby", { fields: { VARIABLE }, values: { VALUE: 1 } });
/** @type {(string1: string, string2: string) => string} */
const print = (label, string2) =>
  block("print", {
    fields: { mode: 1 },
    values: { value: block("string_join", { values: { string1: text(label), string2 } }) },
  });
/** @type {(point: string) => string} */
const taught = (point) => block("dobot_cr_point", { fields: { point } });
/** @type {(type: string, joint: string, comment?: string) => string} */
const move = (type, joint, comment) =>
  block("dobot_cr_motion_new", {
    fields: { type },
    values: { joint },
    mutation: 'options="" ismotionio="false"',
    comment,
  });
/** @type {(point: string, x: string | number, y: string | number, z: number) => string} */
const near = (point, x, y, z) =>
  block("dobot_cr_move_relmove_new", { fields: { type: "MoveR" }, values: { point, x, y, z } });
/** @type {(port: number, onOff: string) => string} */
const output = (port, onOff) => block("dobot_cr_setDigitalOutput", { fields: { type: 0, do: port, onOff } });
/** @type {(di: number, onOff: string) => string} */
const input = (di, onOff) => block("dobot_cr_isDigitalDiOutput", { fields: { type: 0, di, onOff } });
/** @type {(DURATION: number) => string} */
const wait = (DURATION) => block("control_wait", { values: { DURATION } });
/** @type {(TIMES: string | number, stack: string[]) => string} */
const repeat = (TIMES, stack) => block("control_repeat", { values: { TIMES }, stack });
/** @type {(descripton: string, stack: string[]) => string} */
const group = (descripton, stack) => block("dobot_cr_collapse_new", { fields: { descripton }, stack });
/** @type {(stack: string[]) => string} */
const workspace = (stack) => `<xml xmlns="http://www.w3.org/1999/xhtml">${chained(stack)}</xml>`;
/** @type {(Name: string, stack: string[]) => string} */
function subroutine(Name, stack) {
  const XML = JSON.stringify(workspace([block("subroutine_start"), ...stack])).replaceAll("<", "&lt;");
  return block("subroutineBlock", { fields: { Name, XML, Code: '""', Mode: 1 } });
}
/** @type {(point: string, onOff: string) => string[]} */
const visit = (point, onOff) => [
  near(point, 0, 0, 60),
  move("Move", point),
  output(1, onOff),
  wait(0.2),
  near(point, 0, 0, 60),
];

const START = block("event_start");
const place = block("get_pallet_point_index", { fields: { name: "tray" }, values: { num: get("placed") } });
const corners = JSON.stringify({ 1: "P2", 2: "P3", 3: "P4", 4: "P5" }).replaceAll('"', "&quot;");
/** @type {(num: number) => string} */
const field = (num) =>
  block("array_index", {
    values: { arr: block("string_to_array", { values: { string1: get("reply"), string2: text(",") } }), num },
  });

/** Each with its points' aliases and their x, y and z. */
export const PROGRAMS = {
  "two-point cycling": {
    points: { left: [450, -150, 400], right: [450, 150, 400] },
    xml: workspace([
      START,
      repeat(3, [
        move("Move", taught("P1(left)")),
        move("Move", taught("P2(right)")),
        count("cycles"),
        print("cycle ", get("cycles")),
      ]),
    ]),
  },
  "input-driven sorting": {
    points: { feeder: [480, -100, 340], good: [480, 100, 400], bad: [380, -250, 400] },
    xml: workspace([
      START,
      block("control_forever", {
        stack: [
          block("control_wait_until", {
            values: { CONDITION: input(1, "ON") },
            comment: "DI 1: a part is there. DI 2: it is good.",
          }),
          subroutine("pick", visit(taught("P1(feeder)"), "ON")),
          block("controls_if", { mutation: 'else="1"', values: { IF0: input(2, "ON") } }).replace(
            /<\/block>$/,
            `<statement name="DO0">${chained([move("Move", taught("P2(good)")), count("good")])}</statement>` +
              `<statement name="ELSE">${move("Move", taught("P3(bad)"))}</statement></block>`,
          ),
          output(1, "OFF"),
          print("good parts: ", get("good")),
        ],
      }),
    ]),
  },
  "counted pallet": {
    points: {
      feeder: [480, -140, 340],
      first: [440, 0, 340],
      "along x": [520, 0, 340],
      far: [520, 80, 340],
      "along y": [440, 80, 340],
    },
    xml: workspace([
      START,
      block("create_pallet", {
        fields: { name: "tray" },
        mutation: `palletdimension="2" xcount="2" ycount="2" zcount="1" pointdata="${corners}"`,
      }),
      repeat(block("get_pallet_point_num", { fields: { name: "tray" } }), [
        count("placed"),
        group("pick", [move("Move", taught("P1(feeder)")), output(1, "ON"), wait(0.2)]),
        group("place", visit(place, "OFF")),
        print("placed ", get("placed")),
      ]),
    ]),
  },
  "camera handshake": {
    points: { origin: [480, -100, 340], drop: [480, 100, 400] },
    xml: workspace([
      START,
      block("dobot_cr_setCreateSocketIp_new", { fields: { socket: 1, ip: "127.0.0.1" }, values: { port: 6022 } }),
      repeat(2, [
        block("dobot_cr_sendVariable", { fields: { socket: 1 }, values: { variable: text("trigger") } }),
        block("dobot_cr_getTypeVariable", {
          fields: { socket: 1, type: "string" },
          values: { variable: get("reply"), time: 0 },
          comment: "The camera answers with x,y in mm.",
        }),
        set("x", field(1)),
        set("y", field(2)),
        near(taught("P1"), get("x"), get("y"), 60),
        near(taught("P1"), get("x"), get("y"), 0),
        output(1, "ON"),
        wait(0.2),
        move("Move", taught("P2(drop)")),
        output(1, "OFF"),
        print("picked at ", get("reply")),
      ]),
    ]),
  },
};
