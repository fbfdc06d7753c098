/** The part of Sparkplug B's payload that we use. The numbers are those of the specification 3.0, chapter 6. */
import protobuf from "protobufjs/minimal.js";

export interface Metric {
  readonly name: string;
  readonly type: keyof typeof TYPES;
  readonly value: number | boolean | string | null;
  /** In ms since 1970. The payload's, unless given. */
  readonly time?: number;
  readonly isHistorical?: boolean;
}

const [VARINT, FIXED_64, BYTES] = [0, 1, 2];
const tag = (field: number, wireType: number): number => field * 8 + wireType;

const PAYLOAD = { time: tag(1, VARINT), metric: tag(2, BYTES), seq: tag(3, VARINT) };
const METRIC = {
  name: tag(1, BYTES),
  time: tag(3, VARINT),
  type: tag(4, VARINT),
  isHistorical: tag(5, VARINT),
  isNull: tag(7, VARINT),
};
const TYPES = {
  int64: { code: 4, tag: tag(11, VARINT) },
  double: { code: 10, tag: tag(13, FIXED_64) },
  bool: { code: 11, tag: tag(14, VARINT) },
  string: { code: 12, tag: tag(15, BYTES) },
};

/** A death has no `seq`. */
export function encodePayload(metrics: readonly Metric[], seq?: number): Buffer {
  const now = Date.now();
  const writer = protobuf.Writer.create().uint32(PAYLOAD.time).uint64(now);
  for (const { name, type, value, time = now, isHistorical } of metrics) {
    writer.uint32(PAYLOAD.metric).fork();
    writer.uint32(METRIC.name).string(name).uint32(METRIC.time).uint64(time);
    writer.uint32(METRIC.type).uint32(TYPES[type].code);
    if (isHistorical) writer.uint32(METRIC.isHistorical).bool(true);
    if (value === null) writer.uint32(METRIC.isNull).bool(true);
    else writer.uint32(TYPES[type].tag)[type](value as never);
    writer.ldelim();
  }
  if (seq !== undefined) writer.uint32(PAYLOAD.seq).uint64(seq);
  return Buffer.from(writer.finish());
}

/** What `read` does not take, by returning undefined, is skipped. */
function eachField(bytes: Uint8Array, read: (tag: number, reader: protobuf.Reader) => unknown): void {
  const reader = protobuf.Reader.create(bytes);
  while (reader.pos < reader.len) {
    const next = reader.uint32();
    if (read(next, reader) === undefined) reader.skipType(next % 8);
  }
}

/** The flags and texts that a host writes, by name and in their order. Throws if the bytes are no payload. */
export function decodeWrites(bytes: Uint8Array): [string, boolean | Buffer][] {
  const metrics: Uint8Array[] = [];
  eachField(bytes, (field, reader) => (field === PAYLOAD.metric ? metrics.push(reader.bytes()) : undefined));
  return metrics.flatMap((metric) => {
    const fields = new Map<number, boolean | Buffer>();
    eachField(metric, (field, reader) => {
      if (field === TYPES.bool.tag) return fields.set(field, reader.bool());
      return field % 8 === BYTES ? fields.set(field, Buffer.from(reader.bytes())) : undefined;
    });
    const value = fields.get(TYPES.bool.tag) ?? fields.get(TYPES.string.tag);
    return value === undefined ? [] : [[String(fields.get(METRIC.name)), value]];
  });
}
