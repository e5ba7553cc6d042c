import { isDeepStrictEqual } from 'node:util';
import { activationFromRoot } from '../../compile/place';
import { GLOB_KEYS, findFences, headerComments } from '../../formats/front-matter';
import { atAnyDepth, expandBraces, rootGlobsOf } from '../../formats/globs';
import { markDifferences, mergeText } from '../../formats/merge';
import { decode, linesWithEnds, trimBlankLines, withLf } from '../../formats/text';
import type { TextItem } from '../../model/item';
import { InputError, unlessBadInput } from '../../model/problem';
import { switchedOffBy } from '../../plan/formatting-only';
import {
  hasField,
  withBody,
  withComments,
  withEnabled,
  withField,
  withInnerField,
} from '../../source/edit-header';
import { agentsNamedBy, parseRule } from '../../source/item';
import { isReservedKey } from '../source-files';
import { readEdit, type Edit, type HeaderChange } from './read-edit';
import { readPromptEdit } from './read-prompt-edit';

export interface Adoption {
  /** The new source, or with `isClean` false a draft of it with conflict markers. */
  bytes: Uint8Array;
  isClean: boolean;
  /** How many of the edits `bytes` covers. Adopting stops at the first edit that needs a choice. */
  covered: number;
}

/** Takes edits of an item's outputs into its source file, one after the other. */
export function adoptEdits(
  item: TextItem,
  source: Uint8Array,
  edits: Edit[],
  enabledTargets: string[],
): Adoption {
  let bytes = source;
  let body = item.body;
  const changed = new Map<string, unknown>();
  for (const [index, edit] of edits.entries()) {
    const read =
      item.kind === 'rule' || item.kind === 'skill' ? readEdit(item, edit) : readPromptEdit(item, edit);
    const apply = (text: Uint8Array, change: HeaderChange): Uint8Array =>
      withChange(text, change, item, edit, enabledTargets);
    const slotOf = ({ key, isOwn }: HeaderChange): string =>
      isOwn && item.kind !== 'skill' ? `${edit.channel.path} ${key}` : key;
    const clashing = read.changes.filter(
      (change) =>
        change.clashes ||
        (changed.has(slotOf(change)) && !isDeepStrictEqual(changed.get(slotOf(change)), change.value)),
    );
    const calm = read.changes.filter((change) => !clashing.includes(change));
    for (const change of calm) changed.set(slotOf(change), change.value);
    bytes = calm.reduce(apply, bytes);
    bytes = withComments(
      bytes,
      read.comments.filter((comment) => !headerComments(decode(bytes).text).includes(comment)),
    );

    const merged = read.body
      ? mergeText(read.body.base, body, read.body.disk, edit.path)
      : { text: body, isClean: true };
    body = trimBlankLines(merged.text);
    if (clashing.length > 0 || !merged.isClean) {
      const [ours = '', theirs = ''] = [bytes, clashing.reduce(apply, bytes)].map(headerOf);
      const header =
        ours || theirs ? `---\n${trimBlankLines(markDifferences(ours, theirs, edit.path))}\n---\n\n` : '';
      return { bytes: Buffer.from(`${header}${body}\n`), isClean: false, covered: index + 1 };
    }
  }
  return {
    bytes: withBody(withSettledActivation(item, bytes, changed.get('activation')), body),
    isClean: true,
    covered: edits.length,
  };
}

function headerOf(bytes: Uint8Array): string {
  const lines = linesWithEnds(withLf(decode(bytes).text));
  const fences = findFences(lines);
  return fences
    ? lines
        .slice(fences.open + 1, fences.close)
        .join('')
        .trimEnd()
    : '';
}

function withChange(
  bytes: Uint8Array,
  { key, isOwn, value, clashes }: HeaderChange,
  item: TextItem,
  edit: Edit,
  enabled: string[],
): Uint8Array {
  if (!isOwn && key === 'globs') return withGlobs(bytes, item, (value ?? []) as string[]);
  // An activation often follows from the other keys, so it is settled last.
  if (!isOwn) {
    return key === 'activation' && !clashes ? bytes : withField(bytes, key, value === '' ? undefined : value);
  }

  const agent = switchedOffBy(edit.path, { key, value });
  if (agent) {
    const others = (item.targets ?? enabled).filter((id) => id !== agent.id);
    return others.length > 0 ? withField(bytes, 'targets', others) : withEnabled(bytes, false);
  }
  if (item.kind === 'skill' && key === 'name') {
    throw new InputError(
      'not-adopted',
      "A skill's name is that of its folder. Put the name back, and rename the skill instead.",
    );
  }
  const holder =
    item.kind === 'skill'
      ? Object.keys(item.targetKeys).find((id) => key in (item.targetKeys[id] ?? {}))
      : undefined;
  const target = holder ?? (item.kind !== 'skill' || isReservedKey(key) ? edit.agent : undefined);
  if (target) return withInnerField(bytes, target, key, value);
  const stopsBeingManual = key === 'disable-model-invocation' && value !== true;
  return withField(stopsBeingManual ? withField(bytes, 'activation', undefined) : bytes, key, value);
}

/** A glob that is still there in full keeps its spelling, braces and all. */
function withGlobs(bytes: Uint8Array, item: TextItem, edited: string[]): Uint8Array {
  const [folder] = rootGlobsOf({ activation: 'always', globs: [], dir: item.dir }).map((glob) =>
    glob.slice(0, -2),
  );
  const isInside = folder !== undefined && edited.every((glob) => glob.replace(/^!/, '').startsWith(folder));
  const leavesFolder = folder !== undefined && !isInside;
  const spread = (glob: string): string[] =>
    expandBraces(rootGlobsOf({ activation: 'glob', globs: [glob], dir: item.dir })).map(atAnyDepth);
  const present = expandBraces(edited).map(atAnyDepth);

  const kept = leavesFolder
    ? []
    : item.globs.filter((glob) => spread(glob).every((each) => present.includes(each)));
  const isCovered = (glob: string): boolean =>
    expandBraces([glob]).every((each) => kept.flatMap(spread).includes(atAnyDepth(each)));
  // Without a slash, the glob would come to match at every depth of the folder.
  const local = (glob: string): string =>
    isInside ? glob.replace(folder, glob.slice(folder.length).includes('/') ? '' : './') : glob;
  const globs = [...kept, ...edited.filter((glob) => !isCovered(glob)).map(local)];

  const [key = 'globs', ...others] = GLOB_KEYS.filter((each) => hasField(bytes, each));
  const cleared = [...others, ...(leavesFolder && edited.length > 0 ? ['dir'] : [])].reduce(
    (text, each) => withField(text, each, undefined),
    bytes,
  );
  return withField(cleared, key, globs.length > 0 ? globs : undefined);
}

function withSettledActivation(item: TextItem, bytes: Uint8Array, wanted: unknown): Uint8Array {
  if (item.kind !== 'rule') return bytes;
  const activation = wanted ?? activationFromRoot(item);
  const says = (text: Uint8Array): boolean =>
    unlessBadInput(() => activationFromRoot(parseRule(item, text, agentsNamedBy(item)).item)) === activation;
  const options = [
    bytes,
    withField(bytes, 'activation', undefined),
    withField(bytes, 'activation', activation),
  ];
  return options.find(says) ?? withField(withField(bytes, 'dir', undefined), 'activation', activation);
}
