import type { TeachingStatus } from "../../controller/contracts/trajectory.js";
import type { FeatureMaker } from "../../controller/feature.js";
import { Chores } from "./chores.js";
import { Puller } from "./puller.js";
import { Recorder } from "./recorder.js";
import { Shelf } from "./shelf.js";
import { Trajectories } from "./trajectories.js";

export const trajectoryFeatures: FeatureMaker = (host) => {
  const chores = new Chores(host.clock);
  const shelf = new Shelf(host, chores);
  const board: { status?: { teaching: TeachingStatus } } = {};
  const showing =
    <Field extends keyof TeachingStatus>(field: Field) =>
    (value: TeachingStatus[Field]): void => {
      const teaching = board.status?.teaching;
      if (value !== teaching?.[field]) board.status = { teaching: { ...teaching, [field]: value } };
    };
  return [
    ...(host.driver.simulated ? [new Puller(host, showing("blocked"))] : []),
    new Recorder(host, shelf, showing("recording")),
    new Trajectories(host, shelf, chores, showing("playing")),
    board,
  ];
};
