import type { Config } from '../../model/config';
import type { Sharing } from '../../model/in-place';
import { KIND_NOUNS, isEntry, type InPlaceItem } from '../../model/item';
import { Failure } from '../../model/problem';
import { needsChoice } from '../../model/state';
import { planFor } from '../../plan/plan-workspace';
import type { FilePlan } from '../../plan/state';
import { NOT_SHARED } from '../../source/in-place-record';
import { kindOf } from '../../targets/lookup';
import type { Target } from '../../targets/types';
import type { DiskWorkspace } from '../../workspace/read/load';
import { describeHarm, harmChecker, harmlessAmong } from '../../workspace/status/harm';
import { workspaceOf, type Survey } from './survey';

// Tries a share out on plans, before anything is written, and keeps only what leaves no agent worse off.

/** One agent that lacks one item. */
export interface Gap {
  item: InPlaceItem;
  agent: string;
}

export interface Trial {
  workspace: DiskWorkspace;
  plans: FilePlan[];
}

export interface Settled extends Trial {
  closed: Gap[];
  /** Why each other gap stays. */
  open: Map<Gap, string>;
}

type ModeOf = (item: InPlaceItem) => Sharing['mode'];

export function sharingWith(item: InPlaceItem, gaps: Gap[], modeOf: ModeOf): Sharing {
  const { sharing = NOT_SHARED } = item.inPlace;
  const agents = gaps.filter((gap) => gap.item === item).map(({ agent }) => agent);
  if (agents.length === 0) return sharing;
  return { ...sharing, with: [...new Set([...sharing.with, ...agents])], mode: modeOf(item) };
}

/** `found` has the new agents switched on, and only the items that will be managed. */
export function settle(found: Survey, gaps: Gap[], modeOf: ModeOf): Settled {
  const tryOut = (chosen: Gap[], config: Config = found.config): Trial => {
    const items = found.items.map((item) => ({
      ...item,
      inPlace: { ...item.inPlace, sharing: sharingWith(item, chosen, modeOf) },
    }));
    const workspace = workspaceOf({ ...found, config, items });
    return { workspace, plans: planFor(workspace) };
  };
  const harmOf = harmChecker(found.root, found.config);
  const troublesOf = ({ workspace, plans }: Trial): string[] => [
    ...workspace.broken.map(({ error }) => error.message),
    ...plans.filter(({ state }) => needsChoice(state)).map(({ path }) => `${path} is in the way.`),
    ...harmOf(plans).map(describeHarm),
  ];
  // What the next sync would do anyway is not held against the share.
  const usual = new Set(
    found.hasConfig ? troublesOf(tryOut([], { ...found.config, targets: found.source.config.targets })) : [],
  );
  const causeOf = (chosen: Gap[]): string | undefined =>
    troublesOf(tryOut(chosen)).find((cause) => !usual.has(cause));
  const ofSwitchingOn = found.hasConfig ? causeOf([]) : undefined;
  if (ofSwitchingOn) {
    throw new Failure(
      'refused',
      `Nothing was shared, since switching the agents on would do harm. ${ofSwitchingOn}`,
    );
  }

  const open = new Map<Gap, string>();
  const possible = withoutUnserved(gaps, tryOut(gaps), open);
  const byItem = [...new Set(possible.map(({ item }) => item))].map((item) =>
    possible.filter((gap) => gap.item === item),
  );
  const whole = harmlessAmong(byItem, (chosen) => causeOf(chosen.flat()));
  // An item that harms one agent may still go to the others.
  const closed = whole.chosen.flat();
  for (const [ofItem, cause] of whole.refused) {
    for (const gap of ofItem) {
      const own = ofItem.length > 1 ? causeOf([...closed, gap]) : cause;
      if (own === undefined) closed.push(gap);
      else open.set(gap, own);
    }
  }
  const trial = tryOut(closed);
  return { ...trial, closed: withoutUnserved(closed, trial, open), open };
}

/** Moves the gaps that no output closes to `open`. */
function withoutUnserved(gaps: Gap[], { workspace }: Trial, open: Map<Gap, string>): Gap[] {
  const served = new Set(
    workspace.compiled.deliveries.flatMap(({ item, targets }) => targets.map((id) => `${item} ${id}`)),
  );
  const broken = new Set(workspace.broken.map(({ id }) => id));
  return gaps.filter((gap) => {
    const { item, agent } = gap;
    if (served.has(`${item.id} ${agent}`) || broken.has(item.id)) return true;
    open.set(
      gap,
      whyUnserved(
        item,
        workspace.targets.find(({ id }) => id === agent),
      ),
    );
    return false;
  });
}

function whyUnserved(item: InPlaceItem, target: Target | undefined): string {
  if (isEntry(item)) {
    const store = target?.stores?.find(
      (read) => read.store.kind === item.kind && !read.borrowed && !read.readOnly,
    )?.store;
    if (!store) return `There is no place for ${KIND_NOUNS[item.kind]}s there.`;
    const gap = store.dialect.write(item, {}).gaps.find(({ severity }) => severity === 'warning');
    return gap ? `That agent ${gap.text}` : 'Another agent would then run it twice.';
  }
  const kinds = target?.reads.map(({ channel }) => kindOf(channel)) ?? [];
  return kinds.includes(item.kind) || (item.kind === 'command' && kinds.includes('skill'))
    ? 'Any file that brings it there would double it for another agent.'
    : `There is no place for ${KIND_NOUNS[item.kind]}s there.`;
}
