import { RobotError } from "../errors.js";
import type { Alarms } from "./alarms.js";
import type { CheckedCommand } from "./commands.js";
import { type ArmSetup, type Confirmed, checkWanted, type Driver, type IsWanted } from "./driver.js";
import { Turns } from "./turns.js";

/** Power, enabling, brakes, drag and the arm's set-up, with the rules for changing each and the order of the changes. */
export class ArmState {
  /** Replaced, never changed in place. */
  setup: ArmSetup;
  /** Counts the disable and power-off commands that are waiting for the arm to rest. */
  private switchingOff = 0;
  /** A real arm has been asked for drag mode, and has not answered yet. */
  private isFreeing = false;
  private stops = 0;
  private emergencyStops = 0;
  /** A real arm's clearAlarm that has begun. It never rejects. */
  private clearing?: Promise<unknown>;
  private readonly turns = new Turns();
  private readonly driver: Driver;
  private readonly alarms: Alarms;
  private readonly onChange: () => void;
  /** By source: what a program has changed until its release. */
  private readonly setupBefore = new Map<string | undefined, ArmSetup>();

  /** `onChange` is called when a change ends later than the command that gave it. */
  constructor(driver: Driver, alarms: Alarms, setup: ArmSetup, onChange: () => void) {
    this.onChange = onChange;
    this.driver = driver;
    this.alarms = alarms;
    this.setup = setup;
  }

  checkPowered(): void {
    this.alarms.checkNone();
    this.driver.remote?.checkConnected();
    if (!this.driver.powered)
      throw new RobotError("NOT_POWERED", "The arm's power is off. Power it on, then enable it.");
  }

  checkEnabled(): void {
    this.checkPowered();
    if (!this.driver.enabled || this.switchingOff > 0)
      throw new RobotError("NOT_ENABLED", "The arm is disabled. Enable it first.");
  }

  checkMayMove(): void {
    this.checkEnabled();
    if (this.driver.dragging || this.isFreeing)
      throw new RobotError("ARM_BUSY", "The arm is being dragged by hand. End the drag first.");
  }

  /** Nothing that was given before now may still power, enable or free the arm. */
  noteStop(): void {
    this.stops++;
  }

  powerOn(): Confirmed {
    const isWanted = this.untilStop();
    return this.inControl(() => {
      this.alarms.checkNone();
      if (!this.driver.powered) checkWanted(isWanted);
      return this.driver.setPower(true, isWanted);
    });
  }

  enable(): Confirmed {
    const isWanted = this.untilStop();
    return this.inControl(() => {
      if (!this.driver.enabled) checkWanted(isWanted);
      this.checkPowered();
      if (this.driver.releasedBrakes.includes(1))
        throw new RobotError("FORBIDDEN", "A brake is released. Lock it before enabling.");
      return this.driver.setEnabled(true, isWanted);
    });
  }

  /** Follows a stop, and waits only for `braking`: what was given before it has been overruled. */
  switchOff(what: "powerOff" | "disable", braking: Promise<void> | undefined): Confirmed {
    const { driver, clearing } = this;
    const change = (): Confirmed => (what === "powerOff" ? driver.setPower(false) : driver.setEnabled(false));
    const first = braking ? braking.then(change) : change();
    // An arm in alarm takes no disable, and can come out of the alarm enabled.
    const confirmed = clearing ? first?.then(() => clearing).then(change) : first;
    if (!confirmed) return undefined;
    this.switchingOff++;
    return this.reported(this.turns.overtake(confirmed.finally(() => this.switchingOff--)));
  }

  emergencyStop(): Confirmed {
    const { driver } = this;
    this.emergencyStops++;
    return this.turns.overtake(driver.remote ? driver.remote.emergencyStop() : driver.setPower(false));
  }

  clearAlarm(): Confirmed {
    const { emergencyStops, driver } = this;
    const isWanted = (): boolean => this.emergencyStops === emergencyStops;
    const clear = this.alarms.clearer();
    const finish = (): void => {
      checkWanted(isWanted);
      clear();
    };
    return this.inTurn(() => {
      if (!driver.remote) return finish();
      const cleared = driver.remote.clearAlarm(isWanted).finally(() => {
        this.clearing = undefined;
      });
      this.clearing = cleared.catch(() => undefined);
      return cleared.then(finish);
    });
  }

  setBrake({ joint, released }: CheckedCommand<"setBrake">): Confirmed {
    const isWanted = this.untilStop();
    return this.inTurn(() => {
      if (released) checkWanted(isWanted);
      if (released) this.checkPowered();
      if (this.driver.enabled)
        throw new RobotError("FORBIDDEN", "A brake can be worked only while the arm is disabled.");
      return this.driver.setBrake(joint, released);
    });
  }

  /** `checkFree` throws if the arm is in use. */
  setDrag(on: boolean, checkFree: () => void): Confirmed {
    const isWanted = this.untilStop();
    return this.inTurn(() => {
      if (on) {
        checkWanted(isWanted);
        this.checkEnabled();
        checkFree();
      }
      const confirmed = this.driver.setDragging(on);
      this.isFreeing = on && confirmed !== undefined;
      return confirmed?.finally(() => {
        this.isFreeing = false;
      });
    });
  }

  async setUp(command: CheckedCommand<"setUp">, source: string | undefined): Promise<void> {
    const fields = (["payload", "collisionLevel", "skin"] as const).filter((field) => command[field] !== undefined);
    if (fields.length === 0)
      throw new RobotError("EMPTY_FIELD", "The set-up is empty. Give a payload, collisionLevel or skin.");
    await this.change(Object.fromEntries(fields.map((field) => [field, command[field]])), command.untilRelease, source);
  }

  async change(changes: ArmSetup, untilRelease: boolean, source: string | undefined): Promise<void> {
    const fields = Object.keys(changes) as (keyof ArmSetup)[];
    const unknown = fields.find((field) => this.setup[field] === undefined);
    if (untilRelease && unknown && this.driver.remote) {
      throw new RobotError(
        "FORBIDDEN",
        `The ${unknown} could not be put back after the program. Set it in the controller node or a safety node first.`,
      );
    }
    const before = Object.fromEntries(fields.map((field) => [field, this.setup[field]]));
    if (untilRelease) this.setupBefore.set(source, { ...before, ...this.setupBefore.get(source) });
    const confirmed = this.driver.applySetup(changes);
    if (confirmed) await confirmed;
    // A lasting change is not undone by the end of a program that had changed the same thing.
    for (const kept of untilRelease ? [] : this.setupBefore.values())
      for (const field of fields) if (field in kept) Object.assign(kept, { [field]: changes[field] });
    this.setup = { ...this.setup, ...changes };
  }

  /** If a real arm cannot take it now, it gets it when it is next enabled. */
  release(source: string | undefined): Confirmed {
    const before = this.setupBefore.get(source);
    if (!before) return undefined;
    this.setupBefore.delete(source);
    this.setup = { ...this.setup, ...before };
    return this.driver.applySetup(before);
  }

  private untilStop(): IsWanted {
    const { stops } = this;
    return () => this.stops === stops;
  }

  private inControl(change: () => Confirmed): Confirmed {
    const { remote } = this.driver;
    return this.inTurn(() => (remote ? remote.takeControl().then(change) : change()));
  }

  private inTurn(change: () => Confirmed): Confirmed {
    return this.reported(this.turns.take(change));
  }

  private reported(confirmed: Confirmed): Confirmed {
    return confirmed?.finally(this.onChange);
  }
}
