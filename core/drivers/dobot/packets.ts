/** From the bytes of the status port to frames. */
import type { Joints } from "../../arm/models.js";
import { PORT_COUNTS, type Senses, SKIN_PARTS } from "../../controller/driver.js";
import { OFFSETS, PACKET_BYTES, PACKET_MAGIC } from "../../wire/status-layout.js";

export interface Frame {
  /** Its meaning depends on the generation. */
  readonly mode: number;
  /** By the controller's clock, in ms. */
  readonly time: number;
  readonly joints: Joints;
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  readonly releasedBrakes: readonly number[];
  readonly torques: Senses["torques"];
  /** Given while a force sensor is online. */
  readonly force?: readonly number[];
  /** V4 only. */
  readonly isApproached: boolean;
  readonly isKeyPressed: boolean;
  readonly isRecordKeyPressed: boolean;
  readonly robotType: number;
  /** V4 only, and 0 before 4.3.0. */
  readonly commandId: number;
}

const bitsOf = (mask: number, count: number): number[] => Array.from({ length: count }, (_, bit) => (mask >>> bit) & 1);

function decode(packet: Buffer): Frame {
  const sixAt = (offset: number): number[] => Array.from({ length: 6 }, (_, i) => packet.readDoubleLE(offset + 8 * i));
  return {
    mode: packet.readUInt32LE(OFFSETS.robotMode),
    time: Number(packet.readBigUInt64LE(OFFSETS.timeStamp)),
    joints: sixAt(OFFSETS.actualJoints),
    torques: { expected: sixAt(OFFSETS.targetTorques), measured: sixAt(OFFSETS.actualTorques) },
    force: packet[OFFSETS.sixForceOnline] === 1 ? sixAt(OFFSETS.sixForceValue) : undefined,
    isApproached: SKIN_PARTS.some((_, i) => packet[OFFSETS.approachStates + i] !== 0),
    inputs: bitsOf(packet.readUInt32LE(OFFSETS.digitalInputs), PORT_COUNTS.di),
    outputs: bitsOf(packet.readUInt32LE(OFFSETS.digitalOutputs), PORT_COUNTS.do),
    // J1 is bit 5.
    releasedBrakes: bitsOf(packet[OFFSETS.brakeStatus], 6).reverse(),
    isKeyPressed: packet[OFFSETS.gripperKey] !== 0,
    isRecordKeyPressed: packet[OFFSETS.recordKey] !== 0,
    robotType: packet[OFFSETS.robotType],
    commandId: Number(packet.readBigUInt64LE(OFFSETS.currentCommandId)),
  };
}

export class PacketReader {
  private buffer: Buffer = Buffer.alloc(0);

  /** Takes any part of the stream. Bytes that belong to no whole packet are passed over. */
  push(chunk: Buffer): Frame[] {
    this.buffer = this.buffer.length > 0 ? Buffer.concat([this.buffer, chunk]) : chunk;
    const frames: Frame[] = [];
    for (let start = this.find(0); ; start = this.find(0)) {
      const headerBytes = OFFSETS.testValue + PACKET_MAGIC.length;
      this.buffer = start < 0 ? this.buffer.subarray(-headerBytes) : this.buffer.subarray(start);
      if (start < 0 || this.buffer.length < PACKET_BYTES) return frames;
      // A packet that was cut short has the next one's header inside it.
      const next = this.find(1);
      const isWhole = next < 0 || next >= PACKET_BYTES;
      const frame = isWhole ? decode(this.buffer) : undefined;
      if (frame?.joints.every((angle) => Math.abs(angle) < 1000)) frames.push(frame);
      this.buffer = this.buffer.subarray(isWhole ? PACKET_BYTES : next);
    }
  }

  /** The length alone occurs in data too, so both it and the magic must match. */
  private find(from: number): number {
    const { buffer } = this;
    for (
      let at = buffer.indexOf(PACKET_MAGIC, from + OFFSETS.testValue);
      at >= 0;
      at = buffer.indexOf(PACKET_MAGIC, at + 1)
    ) {
      if (buffer.readUInt16LE(at - OFFSETS.testValue) === PACKET_BYTES) return at - OFFSETS.testValue;
    }
    return -1;
  }
}
