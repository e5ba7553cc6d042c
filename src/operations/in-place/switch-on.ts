import { isEnabled } from '../../compile/select';
import type { Root } from '../../io/root';
import type { InPlaceRecord } from '../../model/in-place';
import { Failure } from '../../model/problem';
import { planFor } from '../../plan/plan-workspace';
import { loadWorkspace } from '../../workspace/read/load';
import { describeHarm, harmChecker } from '../../workspace/status/harm';
import { recordForSwitchingOn } from '../../workspace/status/in-place';
import { survey, workspaceOf } from './survey';

/** The record that goes with switching `agents` on. Refuses if their files would hide or double an item in place. */
export function recordWithAgents(root: Root, agents: string[]): InPlaceRecord {
  const record = recordForSwitchingOn(loadWorkspace(root), agents);
  const found = survey(root, agents, record);
  const items = found.items.filter(({ inPlace }) => inPlace.sharing);
  const paths = new Set(
    items.filter((item) => isEnabled(item, found.source.local)).flatMap(({ inPlace }) => inPlace.paths),
  );
  const harms = harmChecker(root, found.config)(planFor(workspaceOf({ ...found, items })));
  const harm = harms.find(({ realPath }) => paths.has(realPath));
  if (harm) throw new Failure('refused', `The agents stay as they are. ${describeHarm(harm)}`);
  return record;
}
