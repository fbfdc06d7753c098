export { MAX_CSV_BYTES, type ReducedStep } from "../../controller/contracts/trajectory.js";
