import type { Cell, Result } from "../../../core/library.js";
import { command, type Query, service, useQuery, useStatus } from "../../link/index.js";

export type ArmFacts = Awaited<ReturnType<typeof service<"describeArm">>>;

/** A command's answer together with what is known of the model and the controller node. */
function useWithArm<Data>(
  load: () => Promise<Data>,
  parts: readonly (keyof Cell)[],
  deps?: readonly unknown[],
): Query<Data & ArmFacts> {
  return useQuery(
    async () => {
      const [data, arm] = await Promise.all([load(), service("describeArm", {})]);
      return { ...data, ...arm };
    },
    { parts, deps },
  );
}

export function useSettings(): Query<Result<"settings"> & ArmFacts> {
  return useWithArm(() => command({ type: "settings" }), ["settings", "frames", "calibration"]);
}

/** A program changes the set-up without storing it. */
export function useProtection(): Query<Result<"readProtection"> & ArmFacts> {
  const setup = useStatus((now) => JSON.stringify(now.setup));
  return useWithArm(() => command({ type: "readProtection" }), ["protection"], [setup]);
}

/** Whether the arm is in breach of anything is asked again whenever it starts or stops. */
export function useSafety(): Query<Result<"readSafety"> & ArmFacts> {
  return useWithArm(() => command({ type: "readSafety" }), ["safety"], [useStatus(({ mode }) => mode)]);
}
