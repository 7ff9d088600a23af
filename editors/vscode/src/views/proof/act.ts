import type { ProofAction } from "../../protocol";
import { send } from "../host";

export function act(action: ProofAction): void {
  send({ event: "act", action });
}
