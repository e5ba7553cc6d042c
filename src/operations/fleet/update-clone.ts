import { isDeepStrictEqual } from 'node:util';
import { statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import type { Repository, RepositoryReport } from '../../model/fleet';
import { CONFIG_FILE } from '../../model/paths';
import { listOf } from '../../model/phrases';
import { Failure, describeProblem } from '../../model/problem';
import { NO_PROFILE } from '../../model/sharing';
import { planFor } from '../../plan/plan-workspace';
import { unknownProfileMessage } from '../../source/config';
import { loadWorkspace } from '../../workspace/read/load';
import { readSource } from '../../workspace/read/source';
import { gitWarnings } from '../../workspace/status/git-warnings';
import { applyOrRefuse, transact } from '../../workspace/write/transaction';
import { init } from '../init';
import type { Fetcher } from '../packs/fetch';
import { configEdits } from '../packs/manage';
import { applyUpdates, fetchUpdate, previewUpdates } from '../packs/update';

export interface CloneUpdate {
  packs: RepositoryReport['packs'];
  /** What a person has to look at. */
  trouble?: string;
  unapproved: string[];
}

/** Makes a clone what the manifest wants, by the same operations that a person would run in it. */
export async function updateClone(root: Root, repository: Repository, fetch: Fetcher): Promise<CloneUpdate> {
  if (!statOf(root, CONFIG_FILE)) init(root, repository.targets);
  const updates = [];
  for (const { name, origin } of repository.packs) updates.push(await fetchUpdate(root, name, origin, fetch));
  const packs = previewUpdates(root, updates).map(({ name, from, to }) => ({ name, has: from, latest: to }));
  await transact(root, { label: 'fleet' }, {}, (transaction) =>
    applyOrRefuse(transaction, configEdits(root, settingsFor(root, repository))),
  );
  const { left, problems, drafts } = await applyUpdates(root, updates);

  const unwritten = problems.find(({ code }) => code === 'not-written');
  if (unwritten) throw new Failure('refused', describeProblem(unwritten));
  const workspace = loadWorkspace(root);
  const overlapping = drafts.map(({ of }) => of);
  const edited = left.map(({ path }) => path);
  const trouble = [
    ...(overlapping.length > 0 ? [`Edits of ${listOf(overlapping, 3)} overlap with the update.`] : []),
    ...gitWarnings(workspace, planFor(workspace))
      .filter(({ code }) => code === 'ignored-output')
      .map(describeProblem),
    ...(edited.length > 0 ? [`${listOf(edited, 3)} changed by hand.`] : []),
    ...problems
      .filter(({ severity }) => severity === 'error')
      .slice(0, 3)
      .map(describeProblem),
  ];
  const unapproved = problems.filter(({ code }) => code === 'unapproved').flatMap(({ items = [] }) => items);
  return { packs, trouble: trouble.join(' ') || undefined, unapproved };
}

/** The config keys that the manifest wants changed. Equal keys are left out, so that the config keeps its bytes. */
function settingsFor(root: Root, { profile, packs }: Repository): [string[], unknown][] {
  const { config } = readSource(root);
  const settings = packs.flatMap(({ name, approved }) =>
    Object.entries(approved)
      .filter(([id, hash]) => config.packs.get(name)?.approved[id] !== hash)
      .map(([id, hash]): [string[], unknown] => [['packs', name, 'approved', id], hash]),
  );
  if (!profile) return settings;
  const { name, definition } = profile;
  if (!definition && name !== NO_PROFILE && !config.profiles.has(name)) {
    throw new Failure('refused', unknownProfileMessage(name, [...config.profiles.keys()]));
  }
  if (definition && !isDeepStrictEqual(config.profiles.get(name), definition)) {
    settings.push([['profiles', name], definition]);
  }
  if ((config.profile ?? NO_PROFILE) !== name) {
    settings.push([['profile'], name === NO_PROFILE ? undefined : name]);
  }
  return settings;
}
