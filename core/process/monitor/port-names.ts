import type { PortName } from "../../controller/contracts/monitor.js";
import type { Feature, FeatureHost } from "../../controller/feature.js";

export function portNames({ keeper }: FeatureHost): Feature {
  const names = (): readonly PortName[] => keeper.cell.portNames ?? [];
  return {
    commands: {
      listPortNames: () => ({ names: names() }),
      namePort: ({ bank, index, name }) =>
        keeper.change("portNames", () => {
          const others = names().filter((port) => port.bank !== bank || port.index !== index);
          const all = name === null ? others : [...others, { bank, index, name }];
          return all.sort((a, b) => a.bank.localeCompare(b.bank, "en") || a.index - b.index);
        }),
    },
  };
}
