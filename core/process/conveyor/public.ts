export type {
  BeltPart,
  ConveyorReading,
  ConveyorSettings,
  ConveyorStatus,
} from "../../controller/contracts/conveyor.js";
