import type { SimulationAction } from "../../protocol";
import { send } from "../host";

export function act(action: SimulationAction): void {
  send({ event: "act", action });
}
