import { listOf } from './phrases';
import type { ItemReport } from './report';
import { describeHeldBack } from './sharing';

/** Why an enabled agent gets nothing of an item. Undefined when an output of the item reaches the agent. */
export function whyNotReaching(item: ItemReport, agent: string): string | undefined {
  const outputs = item.outputs.filter(({ targets }) => targets.includes(agent));
  if (outputs.some(({ state }) => state !== 'missing')) return undefined;
  if (outputs.length > 0) return 'It is not written yet. Sync.';
  if (item.state === 'broken') return 'Its source cannot be read.';
  if (item.heldBack) return describeHeldBack(item.heldBack);
  if (!item.enabled && item.byProfile) return `The profile "${item.byProfile}" leaves it out.`;
  if (!item.enabled) {
    return item.teamEnabled ? 'It is switched off just for you.' : 'It is switched off for the team.';
  }
  if (item.targets && !item.targets.includes(agent)) {
    return `It is only for ${listOf(item.targets) || 'no agent'}.`;
  }
  return item.isEmpty ? 'It is empty.' : 'There is no form for it there.';
}
