import type { ItemOutput, ItemReport, OutputRef } from '../src/model/report';
import { isDrift, needsChoice, type Hint } from '../src/model/state';

// What a row's badge takes from the outputs behind it.

export function hintOf(outputs: ItemOutput[]): Hint | undefined {
  const edited = outputs.filter(({ state }) => needsChoice(state));
  return edited.every(({ hint }) => hint) ? edited[0]?.hint : undefined;
}

/** The item's drifted outputs, first those that need a choice. A broken item has nothing to compare with. */
export function driftedOutputs(item: ItemReport, outputs: ItemOutput[]): OutputRef[] {
  return outputs
    .filter(({ state }) => isDrift(state) && item.state !== 'broken')
    .sort((a, b) => Number(needsChoice(b.state)) - Number(needsChoice(a.state)))
    .map(({ path }) => ({ path, item: item.id }));
}
