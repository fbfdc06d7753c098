import { setTimeout as delay } from "node:timers/promises";
import ModbusRTU from "modbus-serial";
import { now } from "./shared.cjs";
import { until } from "./wait.mjs";

export const JOB = { carryOn: 0, newPallet: 1, confirm: 2, repeat: 3 };
const [START, CLEAR_ALARM] = [0, 5];
const [COUNT_REGISTER, JOB_REGISTER] = [1000, 1001];
const SCAN_MS = 150;

/** Like a real one, it writes all its outputs in every scan, so a restarted controller finds the start coil high. */
export class Plc {
  parts = 0;
  starts = 0;
  /** The latest scan: `{at, ready, running, alarm, count}`. */
  seen = { at: 0 };
  coils = [0, 0, 0, 0, 0, 0];
  job = JOB.carryOn;
  isOn = true;

  constructor(port) {
    this.scanning = this.keepScanning(port);
  }

  /** A scan that begins after this call. */
  async scan() {
    const asked = now();
    await until("a scan of the PLC", () => this.seen.at > asked);
    return this.seen;
  }

  async raise(coil) {
    this.coils[coil] = 0;
    await this.scan();
    this.coils[coil] = 1;
    return this.scan();
  }

  start(job) {
    this.job = job;
    this.starts++;
    return this.raise(START);
  }

  async clearAlarm() {
    await this.raise(CLEAR_ALARM);
    this.coils[CLEAR_ALARM] = 0;
  }

  close() {
    this.isOn = false;
    return this.scanning;
  }

  async keepScanning(port) {
    while (this.isOn) {
      const client = new ModbusRTU();
      client.on("error", () => undefined);
      client.setTimeout(2000);
      try {
        await client.connectTCP("127.0.0.1", { port });
        // Twice at once, since a simulated arm takes one lone write of 1 for a person's.
        await this.exchange(client);
        for (; this.isOn; await delay(SCAN_MS)) await this.exchange(client);
      } catch {
        await delay(SCAN_MS);
      }
      client.destroy(() => undefined);
    }
  }

  async exchange(client) {
    const [at, coils] = [now(), [...this.coils]];
    await client.writeRegister(JOB_REGISTER, this.job);
    await client.writeCoils(0, coils);
    const [, ready, , running, alarm] = (await client.readDiscreteInputs(0, 5)).data;
    const [count] = (await client.readHoldingRegisters(COUNT_REGISTER, 1)).data;
    const before = this.seen.count ?? 0;
    this.parts += count >= before ? count - before : count;
    this.seen = { at, ready, running, alarm, count };
  }
}
