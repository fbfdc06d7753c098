import { describe, expect, it } from "vitest";
import { fromPose } from "../../../../core/geometry/transform.js";
import { amongCorners } from "../../../../core/process/pallet/corners.js";
import { DOBOT_TYPES } from "../../../../core/program/blocks/dobot/translate.js";
import { HELPERS } from "../../../../core/program/blocks/helpers.js";
import { readBlocks } from "../../../../core/program/blocks/read-blocks.js";
import { writeLua } from "../../../../core/program/blocks/write-lua.js";
import { writeProject, writeScript } from "../../../../core/program/blocks/write-project.js";
import { finished, near, runLua, startLua } from "../../../support/lua.js";
import { seeded } from "../../../support/random.mjs";
import { randomBlocks } from "../../../support/random-blocks.js";
import { filesOf, textOf, v3Project, v4Project } from "../project/samples.js";
import { b, codesOf, dataUri, inRealLua, linesOf, main, read, readBlockText, xmlOf } from "./blocks.js";

const POINTS = { "point.json": textOf(v3Project(), "point.json") };
const taught = (name) => JSON.parse(POINTS["point.json"]).find((point) => point.name === name);

const point = (label) => b("dobot_cr_point", { point: label });
const move = (label, type = "Move", options = "") =>
  b("dobot_cr_motion_new", { type }, { joint: point(label) }, { mutation: { options, ismotionio: "false" } });
const get = (VARIABLE) => b("data_get_number_variable", { VARIABLE });
const set = (VARIABLE, VALUE) => b("data_setvariableto", { VARIABLE }, { VALUE });
const print = (value, mode = "0") => b("print", { mode }, { value });
const output = (port, onOff = "ON") => b("dobot_cr_setDigitalOutput", { type: "0", do: String(port), onOff });
const isOn = (port) => b("dobot_cr_isDigitalDiOutput", { type: "0", di: String(port), onOff: "ON" });
const script = (code) => b("dobot_cr_custom_script", {}, { script: code });
const when = (CONDITION, ...SUBSTACK) => b("control_if", {}, { CONDITION, SUBSTACK });
const subroutine = (Name, blocks, code = "") =>
  b("subroutineBlock", {
    Name,
    Mode: "1",
    XML: JSON.stringify(xmlOf([b("subroutine_start"), ...blocks])),
    Code: JSON.stringify(code),
  });
const words = b("data_get_string_variable", { STRING_VARIABLE: "words" });
const grid = (palletdimension, corners) =>
  b(
    "create_pallet",
    { name: "tray" },
    {},
    {
      mutation: {
        palletdimension,
        xcount: "3",
        ycount: "2",
        zcount: "4",
        teachpoints: "[]",
        pointdata: JSON.stringify(Object.fromEntries(corners.map((name, i) => [i + 1, name]))),
      },
    },
  );
const PALLET = { pallet: "pallet1" };
const number = (type, NUM) => b(type, { NUM });

/** Each block, and the Lua of its line in Dobot's table. */
const SIX_AXIS = [
  [print(number("math_positive_number", "0.50")), "print(0.5)"],
  [print(number("math_whole_number", "3")), "print(3)"],
  [print(number("math_integer", "-3")), "print(-3)"],
  [print("3"), 'print("3")'],
  [b("control_forever", {}, { SUBSTACK: [output(1)] }), "while true do DO(1, 1) end"],
  [when(isOn(2), output(1)), "if DI(2) == 1 then DO(1, 1) end"],
  [
    b("control_if_else", {}, { CONDITION: isOn(2), SUBSTACK: [output(1)], SUBSTACK2: [output(2)] }),
    "if DI(2) == 1 then DO(1, 1) else DO(2, 1) end",
  ],
  [b("control_repeat", {}, { TIMES: 4, SUBSTACK: [output(1)] }), "for _ = 1, 4 do DO(1, 1) end"],
  [
    b("control_repeat_until", {}, { CONDITION: isOn(2), SUBSTACK: [output(1)] }),
    "while not (DI(2) == 1) do DO(1, 1) end",
  ],
  [b("control_wait_until", {}, { CONDITION: isOn(2) }), "while not (DI(2) == 1) do Wait(1) end"],
  [b("control_wait", {}, { DURATION: 1.1 }), "Wait(1100)"],
  [
    b("control_wait", {}, { DURATION: b("operator_base", { OPERATOR_BASE: "+" }, { NUM2: get("n"), NUM1: 1 }) }),
    "Wait((n + 1) * 1000)",
  ],
  [b("dobot_cr_control_sleep", {}, { value: 0.3 }), "Sleep(300)"],
  [b("dobot_cr_control_pause"), "Pause()"],
  [b("dobot_magicianpro_sync"), "Sync()"],
  [print(b("operator_compares", { OPERATOR_COMPARES: ">" }, { OPERAND1: 1, OPERAND2: get("n") })), "print(n > 1)"],
  [print(b("operator_base", { OPERATOR_BASE: "-" }, { NUM1: 1, NUM2: get("n") })), "print(n - 1)"],
  [
    print(b("operator_equals", {}, { OPERAND1: b("data_variable", { VARIABLE: "n" }), OPERAND2: "1" })),
    "print(n == 1)",
  ],
  [print(b("operator_equals", {}, { OPERAND1: words, OPERAND2: "1a" })), 'print(words == "1a")'],
  [
    print(
      b(
        "operator_and",
        {},
        {
          OPERAND1: b("operator_or", {}, { OPERAND1: isOn(1), OPERAND2: isOn(2) }),
          OPERAND2: b("operator_not", {}, { OPERAND: isOn(3) }),
        },
      ),
    ),
    "print((DI(1) == 1 or DI(2) == 1) and not (DI(3) == 1))",
  ],
  [set("n", "5"), "n = 5"],
  [b("data_setvariableto", { STRING_VARIABLE: "words" }, { VALUE: "5" }), 'words = "5"'],
  [b("data_changevariableby", { VARIABLE: "n" }, { VALUE: -2 }), "n = n + -2"],
  [
    print(b("string_join", {}, { string1: "X:", string2: b("data_listcontents", { LIST: "all" }) })),
    'print("X:" .. all)',
  ],
  [
    print(b("array_index", {}, { arr: b("string_to_array", {}, { string1: words, string2: ",;" }), num: 2 })),
    'print(text_fields(words, ",;")[2])',
  ],
  [[move("P1"), print("early"), print("late", "1")], 'Move(P1) print("early") Sync() print("late")'],
  [
    b(
      "dobot_cr_collapse_new",
      { descripton: "Pick", COLLAPSE_IMG: "data:image/png;base64,AAAA" },
      { SUBSTACK: [output(1)] },
    ),
    "-- Pick DO(1, 1)",
  ],
  [subroutine("grip it", [output(1)]), "grip_it()"],
  [
    b("subroutineBlock_script", { Name: "raw", Mode: "2", XML: "undefined", Code: JSON.stringify("a = 1\nb = 2") }),
    "-- raw a = 1 b = 2",
  ],
  [script("ResetElapsedTime()"), "ResetElapsedTime()"],
  [move("P4(home)", "MoveJ", '"Speed=20"'), 'MoveJ(P4, "Speed=20")'],
  [move("P4(longAlia...)", "Move", '"CP=10  SpeedS=2.5, SYNC=1"'), 'Move(P4, "CP=10 SpeedS=2.5 SYNC=1")'],
  [
    b(
      "dobot_cr_move_relmove_new",
      { type: "MoveR" },
      { point: b("dobot_cr_point_forRel", { point: "P2(a)" }), x: 1, y: get("n"), z: -3 },
    ),
    "Move(RP(P2, {1, n, -3}))",
  ],
  [
    b(
      "dobot_cr_move_relmove_new",
      { type: "MoveR" },
      { point: b("dobot_cr_point_forRel", { point: "CurrentPoint" }), x: 0, y: 0, z: 5 },
    ),
    "MoveR({0, 0, 5})",
  ],
  [
    [move("P1"), set("n", b("dobot_cr_getpoint_value", { point: "CurrentPoint", coordinate: "3" }))],
    "Move(P1) Sync() n = GetPose().coordinate[3]",
  ],
  [
    b(
      "control_cr_set_user_coordinate",
      { coordinate: "2" },
      { valueX: 1, valueY: 2, valueZ: 3, valueRX: 4, valueRY: 5, valueRZ: 6 },
    ),
    "SetUser(2, {1, 2, 3, 4, 5, 6})",
    "ASSUMED",
  ],
  [b("dobot_cr_setDigitalOutput_immediately", { type: "0", do: "DO_03", onOff: "OFF" }), "DOExecute(3, 0)"],
  [print(b("dobot_cr_isDigitalDiOutput", { type: "0", di: "7", onOff: "OFF" })), "print(DI(7) == 0)"],
  [b("dobot_cr_do_group", { name: "DO_04:ON,DO_06:OFF" }), "DO(4, 1) DO(6, 0)"],
  [
    b("dobot_cr_setCreateSocketIp_new", { socket: "1", ip: "127.0.0.1" }, { port: 7920 }),
    'resultCreate1, socket1 = TCPCreate(true, "127.0.0.1", 7920) resultCreate1 = TCPStart(socket1, 0)',
  ],
  [print(b("dobot_cr_getCreateSocketIp", { socket: "socket1" })), "print(resultCreate1)"],
  [b("dobot_cr_sendVariable", { socket: "socket1" }, { variable: "TRIGGER" }), 'TCPWrite(socket1, "TRIGGER")'],
  [
    b("dobot_cr_getTypeVariable", { socket: "socket1", type: "string" }, { variable: words, time: 2 }),
    'words = select(2, TCPRead(socket1, 2, "string")).buf',
  ],
  [
    b("dobot_cr_modbusCreate_new", { ip: "127.0.0.1", id: "3" }, { port: 502 }),
    'id = select(2, ModbusCreate("127.0.0.1", 502, 3))',
  ],
  [b("dobot_cr_setCoilsRegister", { data: "1" }, { address: 1001 }), "SetCoils(id, 1001, 1, {1})"],
  [print(b("dobot_cr_getCoilsRegister", {}, { address: 1001 })), "print(GetCoils(id, 1001, 1)[1])"],
  [grid("2", ["P1", "P2(b)", "P3", "P4", "P9"]), "points_tray = grid_points({P1, P2, P3, P4}, {3, 2})"],
  [grid("", ["P1", "P2"]), "points_tray = grid_points({P1, P2}, {3})"],
  [
    print(b("get_pallet_point_index", { name: "tray" }, { num: b("get_pallet_point_num", { name: "tray" }) })),
    "print(points_tray[#points_tray])",
  ],
  [
    b("dobot_cr_matrixPallet", { ...PALLET, index: "1", unstack: "true", user: "2" }),
    'pallet1 = MatrixPallet(1, "IsUnstack=true Userframe=2")',
  ],
  [b("dobot_cr_palletReset", PALLET), "Reset(pallet1)"],
  [
    print(b("operator_equals", {}, { OPERAND1: b("dobot_cr_palletIsDone", PALLET), OPERAND2: 1 })),
    "print(IsDone(pallet1))",
  ],
  [
    print(b("operator_equals", {}, { OPERAND1: b("dobot_cr_palletIsDone", PALLET), OPERAND2: "0" })),
    "print(not IsDone(pallet1))",
  ],
  [
    b("dobot_cr_palletMoveIn", PALLET, { params: "velAB=50 accBC=20 CP=0 SYNC=1" }),
    'MoveIn(pallet1, "velAB=50 accBC=20 CP=0") Sync()',
  ],
  [b("dobot_cr_palletMoveOut", PALLET, { params: words }), "MoveOut(pallet1, words)"],
];

const four = (type, fields = {}, sockets = {}) => b(`dobot_magicianpro_${type}`, fields, sockets);
const P1 = four("point", { point: "P1" });
const FOUR_AXIS_LOGIC = [
  [four("set_output", { name: "1", state: "0" }), "DO(1, 0)"],
  [four("setting_output", { type: "0", name: "2", state: "1" }), "DOExecute(2, 1)"],
  [print(four("get_input", { name: "16" })), "print(DI(16))"],
  [four("joint_space_percent", {}, { percent: 40 }), "Speed(40)"],
  [four("joint_acceleration_percent", {}, { percent: 30 }), "Accel(30)"],
];
const FOUR_AXIS_MOVES = [
  four("move_bymode", { type: "MovJ" }, { point: P1 }),
  four("move_jumpOption", {}, { point: P1, h1: 10, h2: 10, z_limit: 100 }),
  four("move_RelMove", { type: "RelMovL" }, { Δx: 0, Δy: 0, Δz: 5, Δr: 0 }),
  four("move_byarc", {}, { middle_point: P1, end_point: four("inpoint", { point: "P2" }) }),
  four("move_bycirclr", {}, { middle_point: P1, end_point: P1, count: 1 }),
  set("n", four("custom_point", {}, { x: 300, y: 0, z: 0, r: 0, user: 0, tool: 0 })),
  set("n", four("pose_offset", {}, { point: P1, x: 0, y: 0, z: 5, r: 0 })),
  set("n", four("point_coord", { point: "P1", value: "3" })),
  move("P2"),
  b("dobot_cr_palletMoveIn", PALLET),
  script("MovL(P2)"),
];

const flat = (imported, thread = 0) =>
  linesOf(imported, thread)
    .map((line) => line.trim())
    .join(" ");

describe("Dobot's blocks", () => {
  it("each become the Lua that Dobot writes for them", () => {
    const cases = [...SIX_AXIS, ...FOUR_AXIS_LOGIC.map((row) => [...row, "FOUR_AXIS"])];
    const results = cases.map(([blocks]) => read(xmlOf(main(...[blocks].flat()))));
    expect(results.map((result) => [flat(result), ...codesOf(result)])).toEqual(
      cases.map(([, ...expected]) => expected),
    );
    const tried = JSON.stringify([main(), b("childThread_start"), cases, FOUR_AXIS_MOVES]);
    expect([...DOBOT_TYPES].filter((type) => !tried.includes(`"${type}"`))).toEqual([]);
    // What the block editor is given means the same.
    expect(results.map(({ workspace }) => readBlockText(workspace).program)).toEqual(
      results.map(({ program }) => program),
    );
  });

  it("let a block win over its stale shadow, and leave loose blocks out", () => {
    const socket =
      '<value name="DURATION"><block type="data_variable"><field name="VARIABLE" id="v">old name</field></block><shadow type="math_number"><field name="NUM">9</field></shadow></value>';
    const variables =
      '<variables><variable type="" id="v">n</variable><variable type="STRING_VARIABLE">s</variable><variable type="list">l</variable></variables>';
    const imported = read(
      xmlOf(
        variables,
        [move("P3"), output(1)],
        `<block type="event_start"><next><block type="control_wait">${socket}</block></next></block>`,
        [get("n")],
        [b("childThread_start"), output(2)],
      ),
    );
    expect([flat(imported), flat(imported, 1)]).toEqual(["Wait(n * 1000)", "DO(2, 1)"]);
    expect(writeLua(imported.program).global.text).toContain('l = {}\nn = 0\ns = ""\n');
    expect(
      imported.report.filter(({ code }) => code === "LOOSE_BLOCKS").map(({ message }) => message.split(" not")[0]),
    ).toEqual(["3 blocks are", "A block is"]);
    expect(() => read(xmlOf([move("P1")]))).toThrow("no start block");
    expect(() => read(xmlOf(main(move("P1")), main(move("P2"))))).toThrow("several start blocks");
  });

  it("run from scratch.xml with their points, poll for an input and share variables with a sub-thread", async () => {
    const xml = xmlOf(
      main(
        move("P2(pick)", "MoveJ"),
        b("control_wait_until", {}, { CONDITION: b("operator_equals", {}, { OPERAND1: get("go"), OPERAND2: "1" }) }),
        move("P3(place)"),
        print("there", "1"),
      ),
      [b("childThread_start"), b("control_wait_until", {}, { CONDITION: isOn(1) }), set("go", 1)],
    );
    const { program, report } = readBlocks(filesOf({ "Scratch.xml": dataUri(xml), ...POINTS }));
    expect(report).toEqual([]);
    const run = startLua(writeProject(program));
    await run.advance(3);
    expect([run.controller.status.joint, run.output()]).toEqual([near(taught("P2").joint), []]);
    await run.send({ type: "simulateInput", bank: "di", index: 1, value: 1 });
    expect(await run.finish()).toMatchObject({
      status: "finished",
      output: ["there"],
      joint: near(taught("P3").joint, 2),
    });
    expect((await runLua(writeScript(program))).error.message).toContain("sub-threads");
  });

  it("move a V4 arm by V4's calls", async () => {
    const blocks = main(
      move("P2", "MoveJ", '"Speed=50"'),
      b("dobot_cr_move_relmove_new", { type: "MoveR" }, { point: point("P3"), x: 0, y: 0, z: 20 }),
      print(b("dobot_cr_getpoint_value", { point: "P3", coordinate: "3" }), "1"),
    );
    const imported = read(xmlOf(blocks), { "point.json": textOf(v4Project(), "point.json") });
    expect(flat(imported)).toBe(
      "MovJ({joint = P2.joint}, {v = 50}) MovL(RelPointUser(P3, {0, 0, 20, 0, 0, 0})) Wait(0) print(P3.pose[3])",
    );
    const { pose, output } = await finished(writeProject(imported.program));
    expect(pose[2]).toBeCloseTo(Number(output[0]) + 20, 3);
  });

  it("wait for the arm before a decision, and nowhere that would end a blend", () => {
    const until = b("control_repeat_until", {}, { CONDITION: isOn(1), SUBSTACK: [move("P1"), output(1), move("P2")] });
    const imported = read(
      xmlOf(
        main(
          when(isOn(1)),
          b("control_forever", {}, { SUBSTACK: [subroutine("s", [when(isOn(2))]), until, move("P3")] }),
        ),
        [b("childThread_start"), subroutine("s", [when(isOn(2))])],
      ),
    );
    expect(flat(imported)).toBe(
      "if DI(1) == 1 then end while true do s() Sync() while not (DI(1) == 1) do Move(P1) DO(1, 1) Move(P2) Sync() end Move(P3) end",
    );
    expect(writeLua(imported.program).global.text).toContain("function s()\n  Wait(0)\n  if");
  });

  it("keep two subroutines of one name apart, and a script's locals and its break", async () => {
    const blocks = [
      subroutine("s", [print(1)]),
      subroutine("s", [print(2)]),
      subroutine("s", [print(1)]),
      script("local a, own = 5, 1"),
      b("control_forever", {}, { SUBSTACK: [script("print(a)"), script(" break -- done")] }),
    ];
    const { program } = read(xmlOf(main(...blocks)));
    expect(program.subroutines.map(({ label }) => label)).toEqual(["s", "s 2"]);
    expect((await finished(writeProject(program))).output).toEqual(["1", "2", "1", "5"]);
  });

  it("report what would otherwise go wrong in silence", () => {
    const findings = (...stacks) =>
      read(xmlOf(...stacks), POINTS)
        .report.map(({ severity, message }) => `${severity}: ${message}`)
        .join("\n");
    const gridMove = b(
      "dobot_cr_motion_new",
      { type: "MoveJ" },
      { joint: b("get_pallet_point_index", { name: "tray" }, { num: 2 }) },
    );
    expect(findings(main(move("P1", "Move", '"Speed=5"')))).toMatch(/^warning: This move has no option "Speed"/);
    expect(findings(main(move("P1", "Move", '"SpeedS="')))).toMatch(/^error: .*speed is empty/);
    expect(findings(main(move("P1", "Move", '"SpeedS=0"')))).toMatch(/^error: .*from 1 to 100/);
    expect(findings(main(move("P1", "Move", '"SpeedS=2,5"')))).toMatch(/^error: .*a point, not a comma/);
    expect(findings(main(move("P8")))).toMatch(/^warning: The point "P8" is not among/);
    expect(findings(main(grid("1", ["P1", "P2"]), gridMove))).toMatch(/^warning: Every point of a grid/);
    expect(findings(main(), [b("childThread_start"), subroutine("s", [move("P1")])])).toMatch(
      /^error: Only the main thread/,
    );
    expect(findings(main(set("Speed", 1), script("print(Speed)")))).toMatch(/^warning: "Speed" is called Speed_1/);
    expect(findings(main(script("if DI(1) == 1 then"), move("P1"), script("end")))).toMatch(
      /^error: .*not whole statements.*\nerror/,
    );
    expect(findings(main({ ...move("P1"), mutation: { ismotionio: "true" } }))).toMatch(/^error: .*is not known/);
    expect(findings(main({ ...output(1), fields: { type: "1", do: "1", onOff: "ON" } }))).toMatch(
      /^error: .*is not known/,
    );
  });

  it("make the grid that the cell's own pallets make, for 40 seeded sets of corners", () => {
    const cases = Array.from({ length: 40 }, (_, seed) => {
      const { between, whole } = seeded(seed);
      const counts = Array.from({ length: 1 + (seed % 3) }, () => whole(1, 3));
      const middle = [between(-180, 180), seed % 5 ? between(-80, 80) : 90, between(-180, 180)];
      const corner = () => [
        between(0, 500),
        between(0, 500),
        between(0, 500),
        ...middle.map((angle) => angle + between(-25, 25) * (seed % 4)),
      ];
      return { counts, corners: Array.from({ length: 2 ** counts.length }, corner) };
    });
    const lua = ({ counts, corners }) =>
      `${HELPERS.grid_points} for _, p in ipairs(grid_points({${corners.map((pose) => `{coordinate={${pose}}}`)}}, {${counts}})) do print(table.concat(p.coordinate, ",")) end`;
    for (const [i, printed] of inRealLua(cases.map(lua)).entries()) {
      const { corners, counts } = cases[i];
      const [x, y = 1, z = 1] = counts;
      const numbers = ({ position, rotation }) => [position, rotation].flat(2);
      const expected = Array.from({ length: x * y * z }, (_, n) =>
        amongCorners(corners.map(fromPose), counts, [n % x, Math.floor(n / x) % y, Math.floor(n / x / y)]),
      );
      expect(
        printed
          .trim()
          .split("\n")
          .map((line) => numbers(fromPose(line.split(",").map(Number)))),
      ).toEqual(expected.map((pose) => near(numbers(pose), 5)));
    }
  });

  it("run to their end in 3 random programs, whose own Lua never counts as drift", async () => {
    for (let seed = 0; seed < 3; seed++) {
      const { program, report, attachments } = readBlocks(randomBlocks(seed).files);
      const project = writeProject(program, attachments);
      expect([report, readBlocks(project).report, readBlocks(project).program]).toEqual([[], [], program]);
      expect((await finished(project)).output.length).toBeGreaterThanOrEqual(3);
    }
  });
});

describe("a four-axis workspace", () => {
  it("keeps its logic, and stops at every move or point, although the cell has points of those names", async () => {
    const cell = { points: ["P1", "P2"].map(taught) };
    for (const given of FOUR_AXIS_MOVES) {
      const { program, report } = read(xmlOf(main(four("set_output", { name: "3", state: "1" }), given)), POINTS);
      expect(report.map(({ severity, code }) => `${severity} ${code}`)).toEqual([
        "error FOUR_AXIS",
        "warning FOUR_AXIS",
      ]);
      const { error, io, joint } = await runLua(writeProject(program), { cell });
      expect([error.message, io.do[2], joint]).toEqual([
        expect.stringContaining("needs six-axis points"),
        1,
        [0, 0, -90, 0, 90, 0],
      ]);
    }
  });

  it("is known by its points alone, and not by its Sync or a loose block", () => {
    const points = [
      { name: "P1", coordinate: [300, 0, 0, 0, 0, 0], joint: [0, 0, 0, 0, 0, 0], armOrientation: "right" },
    ];
    expect(codesOf(read(xmlOf(main(move("P1"))), { "point.json": points }))).toEqual(["FOUR_AXIS", "FOUR_AXIS"]);
    expect(codesOf(read(xmlOf(main(move("P1"), four("sync")), [FOUR_AXIS_MOVES[0]])))).toEqual(["LOOSE_BLOCKS"]);
  });
});

describe("the Lua saved with a project", () => {
  const blocks = [
    b("dobot_cr_setCreateSocketIp_new", { socket: "socket1", ip: "127.0.0.1" }, { port: 7000 }),
    b("dobot_cr_do_group", { name: "DO_04:ON,DO_06:OFF" }),
    grid("1", ["P1", "P2"]),
    b(
      "control_forever",
      {},
      {
        SUBSTACK: [
          b("control_wait_until", {}, { CONDITION: isOn(1) }),
          b("dobot_cr_getTypeVariable", { socket: "socket1", type: "string" }, { variable: words, time: 0 }),
          set("n", b("array_index", {}, { arr: b("string_to_array", {}, { string1: words, string2: "," }), num: 1 })),
          b(
            "control_repeat",
            {},
            { TIMES: 3, SUBSTACK: [subroutine("pick", [move("P2(pick)", "Move", '"SpeedS=20 CP=10"'), output(1)])] },
          ),
          when(
            b("operator_compares", { OPERATOR_COMPARES: ">" }, { OPERAND2: get("n"), OPERAND1: 5 }),
            print("it's big", "1"),
          ),
          b("control_wait", {}, { DURATION: 0.3 }),
        ],
      },
    ),
  ];
  const saved = `function string_toArray(text, pattern) return {} end
resultCreate1,socket1 = TCPCreate(true, '127.0.0.1', 7000)
  if resultCreate1 == 0 then
      print("Create TCP Server Success!")
  else
      print("Create TCP Server failed, code:", resultCreate1)
  end
resultCreate1 = TCPStart(socket1, 0)
DOGroup({4,ON},{6,0})
local points_tray = {}
PalletCreate({P1,P2},{3},points_tray)
Sync()
while 1 do
  while not ((DI(1) == ON)) do
    Sleep(1)
  end
  resultRead1,words = TCPRead(socket1, 0, 'string')
  words = words.buf
  n = string_toArray(words,'[^'..','..']+')[1]
  for count = 1, math.floor(3) do
    Move((P2),"CP=10 SpeedS=20") -- a remark
    DO(1,1)
    Sleep(50)
  end
  if n>5 then
    Sync()
    print('it\\'s big')
  end
  Wait(0.3 * 1000)
end`;
  const driftOf = (lua, others = {}) =>
    read(xmlOf(main(...blocks)), { "src0.lua": lua, ...POINTS, ...others }).report.map(
      ({ code, message }) => `${code} ${message}`,
    );

  it("is no drift in the generator's own style", () => {
    expect(driftOf(saved, { "global.lua": "n = 0\nwords = ''" })).toEqual([]);
  });

  it.each([
    ["Move((P2)", "Move((P3)", "line 21"],
    ["SpeedS=20", "SpeedS=90", "line 21"],
    ["floor(3)", "floor(4)", "line 20"],
    ["n>5", "n<5", "line 25"],
    ["{6,0}", "{6,1}", "line 9"],
    ["0.3 * 1000", "3 * 1000", "line 29"],
    ["    DO(1,1)\n", "", "line 23"],
    ["Sleep(50)", "n = n + 2", "line 23"],
    ["0)\nend", "0)\nend\nMoveJ(P1)", "line 31"],
    ["while 1 do", "while 1", "no valid Lua"],
  ])("has drifted where %j became %j", (from, to, where) => {
    expect(driftOf(saved.replace(from, to))).toEqual([expect.stringMatching(`^LUA_DRIFT .*${where}`)]);
  });

  it("has drifted where a thread or a first value was added", () => {
    expect(driftOf(saved, { "src1.lua": "DO(8, 1)" })).toEqual([expect.stringContaining("a thread, src1.lua")]);
    expect(driftOf(saved, { "global.lua": "n = 7" })).toEqual([expect.stringContaining('sets "n = 7"')]);
  });

  const unknown = (type, sockets = {}) => b(type, {}, sockets);
  const withPlugins = xmlOf(
    main(
      unknown("plugin_hello"),
      print("a"),
      unknown("plugin_twice", { SUBSTACK: [print("b")] }),
      unknown("plugin_neighbour"),
      print("b"),
      when(unknown("plugin_ready"), set("n", unknown("plugin_width"))),
      b("control_wait_until", {}, { CONDITION: unknown("plugin_ready") }),
      subroutine("inner", [unknown("plugin_inner"), print(get("n"))], "print('inner')\nprint(n)"),
    ),
  );
  const pluginLua = `hello('world')\nprint('a')\nfor i = 1, 2 do\n  print('b')\nend\nprint('c')\nprint('b')\nif ready() then\n  n = #'four'\nend\nwhile not (ready()) do Wait(1) end\nprint('inner')\nprint(n)`;
  const global = "n = 0\nfunction hello(who) print('hello ' .. who) end\nfunction ready() return true end";
  const unknownIn = ({ report }, severity) =>
    report
      .filter((each) => each.code === "UNKNOWN_BLOCK" && each.severity === severity)
      .map(({ blockType }) => blockType)
      .sort();

  it("stands in for unknown blocks, each of which is listed", async () => {
    const imported = read(withPlugins, { "src0.lua": pluginLua, "global.lua": global });
    expect(new Set(codesOf(imported))).toEqual(new Set(["UNKNOWN_BLOCK"]));
    expect(unknownIn(imported, "warning")).toEqual(
      ["hello", "inner", "neighbour", "ready", "ready", "twice", "width"].map((name) => `plugin_${name}`),
    );
    const { output } = await finished(filesOf({ "src0.lua": pluginLua, "global.lua": global }));
    expect((await finished(writeProject(imported.program))).output).toEqual(output);
    expect(readBlockText(imported.workspace).program).toEqual(imported.program);
  });

  it("lists unknown blocks inside unknown blocks too", () => {
    const inner = when(unknown("plugin_b"), unknown("constructor"));
    expect(unknownIn(read(xmlOf(main(unknown("plugin_a", { SUBSTACK: [inner] })))), "error")).toEqual([
      "constructor",
      "plugin_a",
      "plugin_b",
    ]);
  });

  it("is not trusted once it has drifted, and the program then stops at the unknown block", async () => {
    for (const others of [{}, { "src0.lua": pluginLua.replace("'a'", "'z'"), "global.lua": global }]) {
      const imported = read(withPlugins, others);
      expect([unknownIn(imported, "error").length, codesOf(imported).includes("LUA_DRIFT")]).toEqual([
        6,
        "src0.lua" in others,
      ]);
      expect(await runLua(writeProject(imported.program))).toMatchObject({
        output: [],
        error: { message: expect.stringContaining("plugin_hello") },
      });
    }
  });
});
