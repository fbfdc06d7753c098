/** The status packet, which is little-endian. Fields that both generations have are at the same offsets. */
export const PACKET_BYTES = 1440;

/** A packet starts with its length, and has this at `testValue`. */
export const PACKET_MAGIC = Buffer.from("efcdab8967452301", "hex");

/** Lists of six are of 64-bit floats. */
export const OFFSETS = {
  /** u64; bit 0 is port 1. */
  digitalInputs: 8,
  digitalOutputs: 16,
  /** u64 */
  robotMode: 24,
  /** u64 in ms: Unix time, and on V4 the time since the start. */
  timeStamp: 32,
  runTime: 40,
  testValue: 48,
  /** f64 */
  speedScaling: 64,
  targetJoints: 192,
  targetJointSpeeds: 240,
  targetJointAccelerations: 288,
  /** N·m, presumably. */
  targetTorques: 384,
  actualTorques: 1120,
  /** Degrees. */
  actualJoints: 432,
  actualJointSpeeds: 480,
  actualPose: 624,
  actualToolSpeed: 672,
  targetPose: 768,
  targetToolSpeed: 816,
  jointModes: 912,
  /** Four i8, on V3. */
  handType: 1008,
  /** u8 each. */
  user: 1012,
  tool: 1013,
  queueRunning: 1014,
  queuePaused: 1015,
  jointSpeedRatio: 1016,
  jointAccelRatio: 1017,
  linearSpeedRatio: 1019,
  rotationSpeedRatio: 1020,
  linearAccelRatio: 1021,
  rotationAccelRatio: 1022,
  brakeStatus: 1025,
  enableStatus: 1026,
  dragStatus: 1027,
  runningStatus: 1028,
  errorStatus: 1029,
  jogStatus: 1030,
  robotType: 1031,
  recordKey: 1034,
  gripperKey: 1036,
  /** u8, on V4. */
  collisionState: 1038,
  /** Four u8, on V4: the skin of the forearm, J4, J5 or J6 has paused the arm. */
  approachStates: 1039,
  /** u64, from V4.3.0. */
  currentCommandId: 1112,
  /** Four f64: the mass, then its centre. */
  load: 1168,
  userFrame: 1200,
  toolFrame: 1248,
  /** N and N·m, presumably. */
  sixForceValue: 1304,
  /** u8: 0 offline, 1 online, and on V4 2 faulty. */
  sixForceOnline: 1037,
  /** Four f64: w, x, y, z. */
  targetQuaternion: 1352,
  actualQuaternion: 1384,
  /** u8, from V4.6.0. Each bit is active low. */
  safetyState: 1420,
} as const;

/** The joint, linear and rotation jerk ratios of V3, u8 each. */
export const JERK_RATIO_OFFSETS = [1018, 1023, 1024];
