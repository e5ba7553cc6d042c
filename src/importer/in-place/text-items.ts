import { parseAnyMarkdown } from '../../formats/front-matter';
import { plainText, withLf } from '../../formats/text';
import { dataOf, keysWhere } from '../../formats/yaml';
import type { Holder, InPlace } from '../../model/in-place';
import type { Rule, TextItem } from '../../model/item';
import { NO_MEMO } from '../../model/memoize';
import { baseOf, joinPath, parentOf } from '../../model/paths';
import { separateBlocks } from '../../plan/block/foreign-blocks';
import { handWrittenText } from '../../plan/block/markers';
import { nativeAt, ownerOf } from '../../targets/lookup';
import { withRootPaths } from '../references';
import { sideFilesOf } from '../skills';
import { slugOf } from '../split';
import type { Tree } from '../tree';
import type { RealCopy, TextGroup } from './texts';

/** An item in place before it has an id, a toggle and an audience. */
export interface Draft<Any> {
  item: Any;
  /** The name that the id is made from. */
  wish: string;
  /** The agent whose file it is, to tell two of one name apart. */
  agent?: string;
  inPlace: Omit<InPlace, 'sharing' | 'isOff' | 'has'>;
}

const UNNAMED = { id: '', tags: [], enabled: true };

/** `isRecorded` says whether the config has a line for a key. */
export function textDraft(
  group: TextGroup,
  tree: Tree,
  isRecorded: (key: string) => boolean,
): Draft<TextItem> {
  const [first] = group;
  const { copy } = first;
  const owner = group.find((real) => real.owner)?.owner;
  const holderOf = (real: RealCopy): Holder => ({
    path: real.file.realPath,
    foundAt: real.copy.path,
    role: real === first ? 'source' : isRecorded(real.key) && !owner && !real.script ? 'mirror' : 'copy',
    sideFiles: [...sideFilesOf(real.copy).keys()],
  });
  const isOurs = (real: RealCopy): boolean => holderOf(real).role !== 'copy';
  const ways = group.flatMap((real) => real.ways);
  const name = nameOf(first);
  return {
    item: itemOf(first, name, tree),
    wish: copy.kind === 'rule' ? name : joinPath(copy.dir ?? '', name),
    agent: copy.channel && ownerOf(copy.channel)?.id,
    inPlace: {
      key: first.key,
      holders: [holderOf(first), ...group.slice(1).map(holderOf)],
      links: [...new Set(group.filter(isOurs).flatMap((real) => real.ways.flatMap(ownLinks)))],
      pointers: [...new Set(group.flatMap(({ pointers }) => pointers))],
      namedBy: group.flatMap(({ namedBy }) => namedBy),
      paths: [...new Set([...group.map(({ file }) => file.realPath), ...ways.map(({ path }) => path)])],
      owner,
      script: group.find(({ script }) => script)?.script?.path,
      whyOwn: owner ? `It is written by ${owner}.` : whyOwn(first),
      whyBound:
        copy.kind === 'skill' && copy.dir
          ? `It belongs to ${copy.dir}/, and elsewhere it would be offered everywhere.`
          : undefined,
    },
  };
}

/** A link in place of a whole folder of rules or skills serves other items too. */
function ownLinks({ files: [main], kind }: RealCopy['copy']): string[] {
  const names = [main?.path, main?.realPath].map((path = '') =>
    baseOf(kind === 'skill' ? parentOf(path) : path),
  );
  return (main?.links ?? []).filter((link) => {
    const place = nativeAt(link);
    return place
      ? place.rest !== '' || link === main?.path || place.channel.type === 'joined'
      : names.includes(baseOf(link));
  });
}

function nameOf({ copy }: RealCopy): string {
  if (copy.kind !== 'rule') return copy.name;
  const isMain = nativeAt(copy.path)?.rest === '';
  const own = isMain
    ? baseOf(copy.path)
        .replace(/^\./, '')
        .replace(/\.\w+$/, '')
        .toLowerCase()
    : copy.name;
  return joinPath(copy.dir ?? '', own);
}

function whyOwn({ copy, file, addsTo }: RealCopy): string | undefined {
  const owner = copy.channel && ownerOf(copy.channel);
  const header = dataOf(parseAnyMarkdown(plainText(file.bytes)).fields);
  const marked = owner?.ownMarks?.find(
    ({ kind, key, value }) => kind === copy.kind && key in header && (value ?? header[key]) === header[key],
  );
  if (marked) return marked.reason;
  if (copy.enabled === false) return `It is switched off in ${owner?.name ?? 'its agent'}.`;
  return addsTo && `It refers to ${addsTo.path}, and adds to that for one agent.`;
}

function itemOf({ copy, file }: RealCopy, name: string, tree: Tree): TextItem {
  const { kind, description, activation, globs, dir, targetKeys } = copy;
  const common = { ...UNNAMED, name, file: file.realPath, description, activation, globs, dir, targetKeys };
  const text = plainText(file.bytes);
  if (kind === 'skill') {
    const header = dataOf(parseAnyMarkdown(text).fields);
    const keys = keysWhere(header, (key) => !['name', 'description'].includes(key.toLowerCase()));
    const sideFiles = [...sideFilesOf(copy)].map(([path, { bytes, mode }]) => ({
      path,
      bytes,
      mode,
      modified: 0,
    }));
    return { ...common, kind, body: copy.body, keys, sideFiles, text };
  }
  const body = withRootPaths(copy, tree, new Map());
  if (kind === 'rule') {
    return { ...common, kind, body, priority: copy.priority ?? 'medium' };
  }
  const { tools, model, keys = {} } = copy.prompt ?? {};
  const started = kind === 'command' ? 'manual' : 'auto';
  return { ...common, kind, body, activation: started, called: copy.name, tools, model, keys, text };
}

/** The blocks that other tools keep in joined files. Each shows as a rule of that tool. */
export function blockDrafts(tree: Tree, isOurs: (path: string) => boolean): Draft<Rule>[] {
  const files = tree.places
    .filter((path) => nativeAt(path)?.channel.type === 'joined' && tree.isFile(path) && !isOurs(path))
    .flatMap((path) => tree.files(path));
  const drafts = new Map<string, Draft<Rule>>();
  for (const { path, realPath, bytes } of files.toSorted((a, b) => a.links.length - b.links.length)) {
    const dir = nativeAt(path)?.dir;
    for (const block of separateBlocks(handWrittenText({ type: 'file', bytes }, NO_MEMO)).blocks) {
      const body = withLf(block).trim();
      const tool =
        slugOf(
          body
            .split(/\n|-->/, 1)
            .join('')
            .replace(/\b(begin|start)\b|\bv?\d[\d.]*\b/gi, ' '),
        ) || 'block';
      const name = joinPath(dir ?? '', tool);
      const holder: Holder = { path: realPath, foundAt: path, role: 'copy', sideFiles: [] };
      const known = drafts.get(name)?.inPlace;
      if (known) {
        if (!known.paths.includes(realPath)) known.holders.push(holder);
        known.paths = [...new Set([...known.paths, realPath, path])];
        continue;
      }
      const rule = { kind: 'rule', description: '', activation: 'always', priority: 'high' } as const;
      drafts.set(name, {
        item: { ...UNNAMED, ...rule, name, file: realPath, globs: [], targetKeys: {}, dir, body },
        wish: name,
        inPlace: {
          key: `${realPath}#${tool}`,
          holders: [{ ...holder, role: 'source' }],
          links: [],
          pointers: [],
          paths: [...new Set([realPath, path])],
          owner: tool,
          whyBound: `It is a block that ${tool} writes.`,
        },
      });
    }
  }
  return [...drafts.values()];
}
