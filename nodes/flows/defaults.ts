import { FIELDS, type NodeName, withDefaults } from "../shared/fields.js";

/** A flow file's nodes, with the fields that ours leave out. Whatever is no flow is left for the core to refuse. */
export function withAllDefaults(flow: unknown): unknown {
  const nodes: unknown = Array.isArray(flow) ? flow : Object(flow).flows;
  if (!Array.isArray(nodes)) return flow;
  return nodes.map((node) => {
    const name = /^dobot-cr-(.+)/.exec(typeof node?.type === "string" ? node.type : "")?.[1] ?? "";
    return Object.hasOwn(FIELDS, name) ? { ...node, ...withDefaults(name as NodeName, node) } : node;
  });
}
