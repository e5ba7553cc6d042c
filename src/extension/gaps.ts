import type { Gaps } from '../model/protocol';
import type { ItemReport, Report } from '../model/report';

// Only a trial of sharing tells which gaps can be closed. That is slow, so the report narrows it down on both sides.

const lacks = ({ inPlace }: ItemReport, agent: string): boolean => inPlace?.agents[agent] === 'none';

/** Whether a trial is worth running. */
export function mayHaveGaps({ items, targets }: Report): boolean {
  return items.some(
    (item) => item.enabled && !item.inPlace?.whyNotShared && targets.some((agent) => lacks(item, agent)),
  );
}

/** Those of an earlier trial's gaps that `report` still has. */
export function stillOpen(gaps: Gaps, report: Report | undefined): Gaps {
  const items = new Map(gaps.length > 0 ? report?.items.map((item) => [item.id, item]) : []);
  return gaps.filter(({ id, with: agents }) => {
    const item = items.get(id);
    return item?.enabled && agents.some((agent) => lacks(item, agent));
  });
}
