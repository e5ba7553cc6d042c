import { applyChoices, selectorTest } from '../../compile/select';
import { lineAt, plainText } from '../../formats/text';
import { statOf } from '../../io/disk';
import { cachedByPath, type Root } from '../../io/root';
import type { Config, Personal } from '../../model/config';
import type { InPlaceItem, Item, ItemRef, SideFile } from '../../model/item';
import { LIMITS } from '../../model/limits';
import { memoize, type Memo } from '../../model/memoize';
import { CONFIG_FILE, LOCAL_FILE, PACKS_FOLDER, SOURCE_FOLDER, baseOf, compareText } from '../../model/paths';
import { InputError, orFail, warning, type Problem } from '../../model/problem';
import { NO_PROFILE, PACK_NAME, SCRIPT_FOLDERS } from '../../model/sharing';
import { admitPackItems } from '../../plan/packs/approval';
import { PACK_LOCK } from '../../plan/packs/lockfile';
import type { Source } from '../../plan/workspace';
import { offsetInConfig, parseConfig, parseLocal, unknownProfileMessage } from '../../source/config';
import { agentIds } from '../../source/custom-targets';
import { findInPlace } from './in-place';
import {
  attempt,
  entryNamed,
  newReading,
  open,
  read,
  readItems,
  readSideFiles,
  skip,
  type Reading,
} from './items';
import { topEntry, type SourceEntry } from './source-tree';
import { inScopeOf } from './user-scope';

const NOTHING_PERSONAL: Personal = { toggles: new Map() };

const memoizedConfig = memoize<ReturnType<typeof parseConfig> & { text: string }>();
const memoizedItem = memoize<Item>();

export function emptySource(root: Root): Source {
  const config = inScopeOf(root, parseConfig(Buffer.from('targets: []')).config);
  const found = {
    packs: [],
    broken: [],
    problems: [],
    linkedFiles: new Set<string>(),
    folders: new Set<string>(),
    inPlaceFolders: [],
  };
  return { config, personal: NOTHING_PERSONAL, ...applyChoices([], config, NOTHING_PERSONAL), ...found };
}

/** Only an unusable config stops the reading, never a bad item. `unsaved` texts stand in for their files. */
export function readSource(root: Root, unsaved: Record<string, string> = {}): Source {
  return Object.keys(unsaved).length > 0 ? readAfresh(root, unsaved) : savedSource(root, SOURCE_FOLDER);
}

const savedSource = cachedByPath((root) => readAfresh(root, {}));

function readAfresh(root: Root, unsaved: Record<string, string>): Source {
  const reading = newReading({ root, unsaved, agents: [], total: { files: 0, bytes: 0 } });
  const top = orFail('unusable', SOURCE_FOLDER, () => open(reading, topEntry(root, SOURCE_FOLDER)));
  const parseFile = <T>(path: string, parse: (bytes: Uint8Array | undefined) => T): T =>
    orFail('unusable', path, () => {
      const entry = entryNamed(top, baseOf(path));
      return parse(entry && read(reading, entry, LIMITS.textBytes).bytes);
    });

  const {
    config: written,
    problems,
    text,
  } = parseFile(CONFIG_FILE, (bytes) => {
    if (!bytes) throw new InputError('no-config', 'The file is missing. Run "ruledeck init" to create it.');
    return memoizedConfig(root.memo, bytes, [], () => ({ ...parseConfig(bytes), text: plainText(bytes) }));
  });
  const config = inScopeOf(root, written);
  const personal = parseFile(LOCAL_FILE, (bytes) => (bytes ? parseLocal(bytes) : NOTHING_PERSONAL));
  reading.problems.push(...problems);
  reading.agents = agentIds(config);
  readItems(reading, top);
  const scripts = readPacks(reading, entryNamed(top, baseOf(PACKS_FOLDER)), config);

  const { broken, linkedFiles, folders } = reading;
  const admitted = admitPackItems(withoutNamesakes(reading), broken, config, scripts);
  const usedIds = [...admitted.items, ...broken].map(({ id }) => id);
  const found = config.inPlace.size > 0 ? findInPlace(root, config, usedIds) : undefined;
  const managed = found?.items.filter(({ inPlace }) => inPlace.sharing) ?? [];
  const chosen = applyChoices([...admitted.items, ...managed], config, personal);
  const all = [
    ...reading.problems,
    ...admitted.problems,
    ...(found?.withdrawn ?? []),
    ...profileWarnings(chosen.items, config, text, personal),
  ];
  return {
    config,
    personal,
    packs: [...scripts.keys()],
    ...chosen,
    items: chosen.items.map((item) => steady(item, root.memo)),
    broken: [...broken, ...(found?.broken ?? [])],
    inPlaceFolders: found?.folders ?? [],
    problems: all,
    linkedFiles,
    folders,
  };
}

/**
 * Packs and profiles make copies of items. A copy that equals the previous one is swapped for that object, so that
 * memoized results stay valid.
 */
function steady(item: Item, memo: Memo): Item {
  const isCopy = item.pack !== undefined || item.ownEnabled !== undefined;
  return isCopy && !item.inPlace
    ? memoizedItem(memo, item.targetKeys, Object.entries(item).flat(), () => item)
    : item;
}

/**
 * Adds the packs' items to `reading`, and returns the scripts of each pack on disk. A pack that cannot be read keeps
 * its last outputs, like any broken item.
 */
function readPacks(
  reading: Reading,
  folder: SourceEntry | undefined,
  config: Config,
): Map<string, SideFile[]> {
  const trees = folder
    ? orFail('unusable', PACKS_FOLDER, () => open(reading, folder)).filter(
        ({ name }) => !name.startsWith('.'),
      )
    : [];
  const isPack = ({ name, isFolder, error }: SourceEntry): boolean =>
    PACK_NAME.test(name) && (isFolder || error !== undefined);
  for (const stray of trees.filter((tree) => !isPack(tree))) {
    skip(
      reading,
      stray,
      'A pack is a folder named in lower-case letters, digits and hyphens, so no agent gets this. Rename it.',
    );
  }
  const onDisk = new Map(trees.filter(isPack).map((tree) => [tree.name, tree]));
  const scripts = new Map([...onDisk.keys()].map((name): [string, SideFile[]] => [name, []]));
  for (const pack of new Set([...onDisk.keys(), ...config.packs.keys()])) {
    const inPack: Reading = { ...reading, items: [], broken: [], problems: [] };
    const idOf = (id: string): string => `${pack}:${id}`;
    const owned = <Ref extends ItemRef>(ref: Ref): Ref => ({
      ...ref,
      id: idOf(ref.id),
      pack,
      name: ref.kind === 'rule' ? `${pack}/${ref.name}` : ref.name,
    });
    const about = (problem: Problem): Problem => ({ ...problem, items: problem.items?.map(idOf) });
    attempt(inPack, { id: '', kind: 'rule', name: '', file: `${PACKS_FOLDER}/${pack}` }, () => {
      const tree = onDisk.get(pack);
      if (!tree) {
        throw new InputError(
          'no-pack',
          `The config names this pack, and it is missing. Run "ruledeck pack update ${pack}".`,
        );
      }
      const top = open(inPack, tree);
      scripts.set(
        pack,
        top
          .filter(({ name }) => SCRIPT_FOLDERS.includes(name))
          .flatMap((entry) => readSideFiles(inPack, tree, entry)),
      );
      readItems(inPack, top);
      if (config.packs.get(pack)?.from && !statOf(reading.root, `${tree.realPath}/${PACK_LOCK}`)?.size) {
        const message =
          'It is missing or empty, so an update cannot tell your edits from its own. Restore it from git.';
        inPack.problems.push(warning('bad-lock', `${tree.path}/${PACK_LOCK}`, message));
      }
    });
    reading.items = reading.items.concat(inPack.items.map(owned));
    reading.broken.push(...inPack.broken.map((item) => ({ ...owned(item), error: about(item.error) })));
    reading.problems.push(...inPack.problems.map(about));
  }
  return scripts;
}

function profileWarnings(
  items: Item[],
  { profiles }: Config,
  text: string,
  { profile }: Personal,
): Problem[] {
  const selectors = [...profiles.values()].flatMap(({ only = [], enable = [], disable = [] }) => [
    ...only,
    ...enable,
    ...disable,
  ]);
  const isGone = profile !== undefined && profile !== NO_PROFILE && !profiles.has(profile);
  return [
    ...[...new Set(selectors)]
      .filter((selector) => !items.some(selectorTest(selector)))
      .map((selector) =>
        warning(
          'bad-profile',
          CONFIG_FILE,
          `"${selector}" selects no item. Update it, or remove it.`,
          lineAt(text, offsetInConfig(text, 'profiles', selector) ?? 0),
        ),
      ),
    ...(isGone
      ? [
          warning(
            'bad-profile',
            LOCAL_FILE,
            `${unknownProfileMessage(profile, [...profiles.keys()])} Until then you follow the team.`,
          ),
        ]
      : []),
  ];
}

/** `a.md` beside `a.MD` would be two items with one id. */
function withoutNamesakes({ items, problems }: Reading): Item[] {
  const byId = new Map<string, Item>();
  for (const item of items) {
    const other = byId.get(item.id);
    if (other) {
      problems.push(
        new InputError('collision', `${other.file} has the same id. Rename one.`).inFile(item.file),
      );
    } else byId.set(item.id, item);
  }
  return [...byId.values()].sort((a, b) => compareText(a.id, b.id));
}

/** `source` as it would be with another config and with `items` as its items in place. */
export function withItemsInPlace(source: Source, config: Config, items: InPlaceItem[]): Source {
  const central = source.items
    .filter(({ inPlace }) => !inPlace)
    .map((item) => ({ ...item, enabled: item.ownEnabled ?? item.enabled, ownEnabled: undefined }));
  return { ...source, config, ...applyChoices([...central, ...items], config, source.personal) };
}
