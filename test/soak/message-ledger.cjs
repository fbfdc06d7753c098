// Follows every message through this package's nodes, by Node-RED's own hooks.

const isOurs = (node) => node?.type.startsWith("dobot-cr-");

/** `onMiss` hears of a message that ends twice, or both ways. */
function followMessages(hooks, onMiss) {
  /** By node, then by message: how often it has been sent on. */
  const open = new Map();
  let ended = 0;
  hooks.add("onReceive", ({ msg, destination: { node } }) => {
    if (isOurs(node)) open.set(node, (open.get(node) ?? new Map()).set(msg, 0));
  });
  hooks.add("onSend", (events) => {
    const { msg, source } = events[0] ?? {};
    const held = open.get(source?.node);
    if (held?.has(msg)) held.set(msg, held.get(msg) + 1);
  });
  hooks.add("onComplete", ({ msg, error, node: { node } }) => {
    if (!isOurs(node)) return;
    const held = open.get(node);
    const sent = held?.get(msg);
    ended++;
    if (sent === undefined) return onMiss(`${node.id} ended a message twice`);
    if (sent > (error ? 0 : 1)) onMiss(`${node.id} sent a message ${sent} times${error ? ", and failed it" : ""}`);
    held.delete(msg);
    if (held.size === 0) open.delete(node);
  });
  return {
    unended: () => [...open.keys()].map(({ id }) => id),
    forget: () => open.clear(),
    takeCount() {
      const count = ended;
      ended = 0;
      return count;
    },
  };
}

module.exports = { followMessages };
