import { quoted } from "../../../controller/validation.js";
import { ProgramError } from "../../problem.js";
import { type FlowNode, OURS } from "../flow-node.js";

const LONGEST_TYPE = 80;

export function describe({ type, name }: FlowNode): string {
  return `The ${type.replace(OURS, "").slice(0, LONGEST_TYPE)} node${typeof name === "string" && name ? ` ${quoted(name)}` : ""}`;
}

/** `reason` completes "The move node …". The error's place is the node's id. */
export class Refusal extends ProgramError {
  constructor(node: FlowNode, reason: string) {
    super("NOT_SUPPORTED", `${describe(node)} ${reason}`, { file: node.id });
  }
}
