import { isEnabled } from '../../compile/select';
import type { Root } from '../../io/root';
import { addTo } from '../../model/collections';
import type { Item } from '../../model/item';
import { compareText } from '../../model/paths';
import { count, listOf } from '../../model/phrases';
import type { Scan, ScannedItem } from '../../model/preview';
import { warning, type Problem } from '../../model/problem';
import type { Report } from '../../model/report';
import { driftedCopies } from '../../source/drifted';
import { nativeAt } from '../../targets/lookup';
import { agentName } from '../../targets/registry';
import { reachIn } from '../../workspace/status/in-place';
import { reportOn } from '../../workspace/status/status';
import { agentsInUse, survey, workspaceOf } from './survey';

/** Every item, where it lives and who gets it. Needs no source, and writes nothing. */
export function scan(root: Root): Scan {
  const found = survey(root, agentsInUse(root));
  // The outputs on disk are those of the agents that are switched on, whichever others are in use.
  const workspace = workspaceOf(found.hasConfig ? { ...found, config: found.source.config } : found);
  const { source } = workspace;
  const reach = reachIn(workspace, found.config.targets);
  const all = source.items.toSorted((a, b) => compareText(a.id, b.id));
  const rows = new Map(
    all.map((item): [Item, ScannedItem] => [
      item,
      {
        id: item.id,
        kind: item.kind,
        paths: item.inPlace
          ? [
              ...new Set([
                item.file,
                ...(item.inPlace.isOff ? [] : [...item.inPlace.paths, ...item.inPlace.pointers]),
              ]),
            ]
          : [item.file],
        agents: reach(item),
        owner: item.inPlace?.owner,
        isOff: isEnabled(item, source.local) ? undefined : true,
      },
    ]),
  );
  const { targets } = found.config;
  const isListed = (file: string): boolean =>
    source.broken.some((item) => item.file === file) ||
    all.some((item) => item.kind === 'rule' && item.file === file);
  const problems = [
    ...new Set(source.broken.map(({ error }) => error)),
    ...driftedCopies(source.items).map((problem): Problem => ({ ...problem, severity: 'warning' })),
    ...targets.flatMap((target) => [...doublingsFor(target, rows), ...gapsFor(target, rows)]),
    ...scriptNotes(all),
    ...found.problems.filter(({ file }) => !isListed(file)),
  ];
  return { items: [...rows.values()], targets, problems };
}

/** The report of a project that has no items of its own yet, with all that the agents' files hold. */
export function surveyReport(root: Root): Report {
  return reportOn(workspaceOf(survey(root)));
}

/** Items that come twice by way of the same folders share one warning. */
function doublingsFor(target: string, rows: Map<Item, ScannedItem>): Problem[] {
  const byWay = new Map<string, ScannedItem[]>();
  for (const row of [...rows.values()].filter(({ agents }) => agents[target] === 'twice')) {
    const places = row.paths.map((path) =>
      nativeAt(path)?.rest ? (nativeAt(path)?.channel.path ?? path) : path,
    );
    addTo(byWay, listOf([...new Set(places)], 4), row);
  }
  return [...byWay].map(([way, doubled]) => {
    const ids = doubled.map(({ id }) => id);
    const message = `${agentName(target)} gets ${listOf(ids, 3)} twice. That lies in ${way}.`;
    return { ...warning('twice', doubled[0]?.paths[0] ?? '', message), items: ids, target };
  });
}

/** One note for each agent. An agent that has another version of a text does not lack it. */
function gapsFor(target: string, rows: Map<Item, ScannedItem>): Problem[] {
  const lacks = ({ inPlace }: Item, { agents, isOff }: ScannedItem): boolean =>
    inPlace !== undefined &&
    !isOff &&
    agents[target] === 'none' &&
    !Object.hasOwn(inPlace.has, target) &&
    (inPlace.whyOwn ?? inPlace.whyBound) === undefined;
  const lacking = [...rows].filter(([item, row]) => lacks(item, row)).map(([item]) => item);
  const ids = lacking.map(({ id }) => id);
  const message = `${agentName(target)} lacks ${count(ids.length, 'item')}: ${listOf(ids, 3)}. "ruledeck share --all --dry-run" shows what can be shared.`;
  return lacking
    .slice(0, 1)
    .map(({ file }) => ({ severity: 'info', code: 'gap', file, line: 1, message, items: ids, target }));
}

export function scriptNotes(items: Item[]): Problem[] {
  return [...new Set(items.flatMap(({ inPlace }) => inPlace?.script ?? []))].map((script) => {
    const ids = items.filter(({ inPlace }) => inPlace?.script === script).map(({ id }) => id);
    const message = `It makes links or copies of ${listOf(ids, 3)}. Those stay the script's, and Ruledeck does not update them.`;
    return { severity: 'info', code: 'own-script', file: script, line: 1, message, items: ids };
  });
}
