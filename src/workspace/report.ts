import { hasContent } from '../compile/compile';
import { copiesOf } from '../compile/notes';
import { isEnabled, profileFor } from '../compile/select';
import type { BrokenItem, Item } from '../model/item';
import { compareText } from '../model/paths';
import type { Problem } from '../model/problem';
import type { FileReport, ItemOutput, ItemReport, Report } from '../model/report';
import { isDrift, needsChoice, worstState } from '../model/state';
import type { FilePlan } from '../plan/judge';
import { stateOfParts } from '../plan/shared-file';
import { scopeOf } from '../source/globs';
import { summaryOf } from '../source/summary';
import { targetsAt } from '../targets/locations';
import { entryWarnings } from './entry-warnings';
import { unignorableOutputs } from './ignored-outputs';
import { setUpWarnings } from './set-up-warnings';
import { sizeWarnings } from './size-warnings';
import { planFor, survey, type Survey } from './survey';
import { findUnmanaged } from './unmanaged';

/** The state of a workspace. Writes nothing. */
export function inspect(root: string): Report {
  return reportOn(survey(root));
}

/** What CI judges: the team's state, or the source alone when outputs stay out of git. */
export function check(root: string): { passed: boolean; drift: FileReport[]; problems: Problem[] } {
  const { outputs, files, problems } = reportOn(survey(root, 'team'));
  const drift = outputs === 'ignored' ? [] : files.filter(({ state }) => isDrift(state));
  return {
    passed: drift.length === 0 && !problems.some(({ severity }) => severity === 'error'),
    drift,
    problems,
  };
}

export function reportOn(found: Survey): Report {
  const plans = planFor(found).filter(({ parts }) => parts.length > 0);
  const unmanaged = findUnmanaged(
    found.root,
    new Set(plans.map(({ path }) => path)),
    found.source.config.scope,
  ).map((path): FileReport => ({
    path,
    state: 'unmanaged',
    targets: targetsAt(path, found.targets),
    items: [],
  }));
  const files = [...plans.map(fileReporter(found)), ...unmanaged].sort((a, b) => compareText(a.path, b.path));
  const { config, personal } = found.source;
  const { targets, outputs, scope } = config;
  const [items, problems] = [reportItems(found, plans), problemsOf(found, plans)];
  const customAgents = found.source.config.custom.map(({ id, name }) => ({ id, name }));
  return {
    targets,
    customAgents,
    outputs,
    scope,
    profiles: [...config.profiles].map(([name, { description }]) => ({ name, description })),
    profile: { team: config.profile, mine: profileFor(config, personal) },
    packs: found.source.packs.map((name) => ({ name, from: config.packs.get(name)?.from })),
    items,
    files,
    problems,
    linkedFiles: [...found.source.linkedFiles],
  };
}

export function problemsOf(found: Survey, plans: FilePlan[]): Problem[] {
  return [
    ...found.problems,
    ...sizeWarnings(found, plans),
    ...unignorableOutputs(found),
    ...setUpWarnings(found),
    ...entryWarnings(found, plans),
  ];
}

export function fileReporter(found: Survey): (plan: FilePlan) => FileReport {
  const served = new Map<string, Set<string>>();
  for (const { path, targets } of found.compiled.deliveries) {
    const known = served.get(path) ?? new Set();
    for (const target of targets) known.add(target);
    served.set(path, known);
  }
  return ({ path, state, parts, reason, blocked, replacesOriginal }) => {
    const own = worstState(parts.filter(({ item }) => item === undefined).map((part) => part.state));
    return {
      path,
      state,
      targets: served.has(path)
        ? found.source.config.targets.filter((id) => served.get(path)?.has(id))
        : targetsAt(path, found.targets),
      items: [...new Set(parts.flatMap(({ item }) => item ?? []))],
      ...(needsChoice(state) && { reason }),
      ...(isDrift(own) && { ownState: own }),
      ...(blocked && { blocked }),
      ...(replacesOriginal && { imported: true }),
    };
  };
}

function reportItems(found: Survey, plans: FilePlan[]): ItemReport[] {
  const deliveries = new Map(found.compiled.deliveries.map((each) => [`${each.item}\t${each.path}`, each]));
  const outputs = new Map<string, ItemOutput[]>();
  for (const { path, parts } of plans) {
    for (const { item, state, hint } of parts.toSorted((a, b) => compareText(a.item ?? '', b.item ?? ''))) {
      if (item === undefined) continue;
      const delivery = deliveries.get(`${item}\t${path}`);
      const known = outputs.get(item) ?? [];
      // An item may own several keys of one file.
      const earlier = known.at(-1)?.path === path ? known.pop() : undefined;
      known.push({
        path,
        state: earlier ? stateOfParts([earlier, { state }]) : state,
        hint,
        form: delivery?.form,
        targets: delivery?.targets ?? targetsAt(path, found.targets),
      });
      outputs.set(item, known);
    }
  }

  const { local, personal, config } = found.source;
  const byId = new Map<string, Item | BrokenItem>(
    [...found.source.items, ...found.broken].map((item) => [item.id, item]),
  );
  return [...byId.values()]
    .sort((a, b) => compareText(a.id, b.id))
    .map((item): ItemReport => {
      const { id, kind, name, file, line, pack } = item;
      const ref = { id, kind, name, file, line, pack };
      const own = outputs.get(id) ?? [];
      if ('error' in item) {
        const enabled = local.get(id) ?? true;
        const blank = { description: '', globs: [], tags: [], sideFiles: [], copies: [] };
        return {
          ...ref,
          ...blank,
          enabled,
          teamEnabled: true,
          state: 'broken',
          outputs: own,
        };
      }
      const { description, tags } = item;
      const enabled = isEnabled(item, local);
      const isByProfile =
        !item.heldBack && !personal.toggles.has(id) && enabled !== (item.ownEnabled ?? item.enabled);
      const toggles = {
        enabled,
        teamEnabled: item.enabled,
        heldBack: item.heldBack,
        byProfile: isByProfile ? profileFor(config, personal) : undefined,
      };
      const sideFiles = item.kind === 'skill' ? item.sideFiles.map(({ path }) => path) : [];
      const facts = {
        description,
        copies: copiesOf(item, found.source.items).map((copy) => copy.id),
        sideFiles,
        ...(item.kind === 'rule' || item.kind === 'skill'
          ? { activation: item.activation }
          : { summary: summaryOf(item) }),
        tags,
        globs: scopeOf(item),
        targets: item.targets,
        isEmpty: hasContent(item) ? undefined : true,
      };
      return Object.assign(ref, facts, toggles, {
        state: worstState(own.map(({ state }) => state)),
        outputs: own,
      });
    });
}
