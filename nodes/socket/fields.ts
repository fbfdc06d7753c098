export const SOCKET_PROTOCOLS = ["tcp", "udp"] as const;
export const SOCKET_ROLES = ["client", "server"] as const;
export const SOCKET_OPERATIONS = ["request", "send", "receive", "open", "read"] as const;
export const SOCKET_FRAMINGS = ["delimiter", "length", "silence"] as const;
export const SOCKET_OUTPUTS = ["text", "buffer", "point"] as const;
export const POINT_SEPARATORS = ["comma", "semicolon", "space", "tab"] as const;

/** Nodes of one controller with the same protocol, role, host and port share a socket, and must agree on its framing. */
export const SOCKET_FIELDS = {
  /** `request` sends and waits for the reply. `receive` has no use for an input: it sends a message for each frame.
   * `open` waits for the peer, and `read` for what it has sent since. */
  operation: "request",
  /** One of SOCKET_PROTOCOLS. */
  protocol: "tcp",
  /** One of SOCKET_ROLES. */
  role: "client",
  /** A client's peer, or the address on which a server listens: loopback if empty. Read at the deploy, so never `msg`. */
  host: "",
  hostType: "str",
  /** Read at the deploy. */
  port: "",
  portType: "num",
  /** One of SOCKET_FRAMINGS, for TCP. With UDP a datagram is a frame, and nothing is added to it. */
  framing: "delimiter",
  /** Ends each frame, in both directions. It may hold the escapes \r, \n, \t, \0, \\ and \xHH. Read at the deploy. */
  delimiter: "\\n",
  delimiterType: "str",
  /** The bytes in each received frame. Read at the deploy. */
  frameBytes: "",
  frameBytesType: "num",
  /** The seconds without a byte that end a frame. Read at the deploy. */
  silence: "0.05",
  silenceType: "num",
  /** What `request` and `send` write: text, a number, a Buffer, or a list of numbers to join with `separator`. */
  data: "payload",
  dataType: "msg",
  /** The seconds within which a `request` or a `send` ends, counting its wait for a turn and for the connection.
   * A `read` then gives an empty frame, and with 0 waits for ever. */
  timeout: "5",
  timeoutType: "num",
  /** One of SOCKET_OUTPUTS: what `request` and `receive` make of a frame. */
  output: "text",
  /** One of POINT_SEPARATORS: what stands between the numbers of a point or a list. */
  separator: "comma",
  /** The frames in which a received point is meant. `receive` reads them at the deploy. */
  user: "",
  userType: "default",
  tool: "",
  toolType: "default",
  /** The message property for the received frame. */
  property: "payload",
};
