/** What the gateway's routes answer. The command line reads these too. */
import type { ErrorCode, Mode } from "../../core/index.js";

export interface HealthProblem {
  readonly code: ErrorCode | "FLOWS_STOPPED";
  readonly message: string;
}

export interface ControllerReport {
  readonly id: string;
  readonly name: string;
  /** These two are missing unless it runs. */
  readonly model?: string;
  readonly mode?: Mode;
  readonly alarms: readonly { readonly code: string; readonly message: string }[];
}

export interface Health {
  readonly ok: boolean;
  readonly problems: readonly HealthProblem[];
  /** Node-RED's revision of the flows that have started. */
  readonly revision?: string;
  readonly controllers: readonly ControllerReport[];
  /** The first that nodes have logged since then, during a deploy. */
  readonly errors: readonly string[];
}

export interface Inspection {
  /** Why a deploy would be refused now. */
  readonly refusals: readonly string[];
  readonly unsetVariables: readonly string[];
  /** Ids. */
  readonly nodesWithCredentials: readonly string[];
}
