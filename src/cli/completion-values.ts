import { KINDS } from '../model/item';
import { Failure } from '../model/problem';
import { NO_PROFILE } from '../model/sharing';
import type { Source } from '../plan/workspace';
import { PRESET_NAMES } from '../source/presets';
import { TARGET_IDS } from '../targets/registry';
import { findRoot } from '../workspace/read/root';
import { readSource } from '../workspace/read/source';
import { startFolder } from './paths';

/** The names that shell completion offers. A missing or broken source is no error here. */
export function namesFor(about: string, place: Parameters<typeof startFolder>[0]): string[] {
  if (/^(context target|--targets|--only|--from|--with)$/.test(about)) return TARGET_IDS;
  if (about === 'add kind') return [...KINDS];
  if (about === '--preset') return [...PRESET_NAMES];
  try {
    const source = (): Source => readSource(findRoot(startFolder(place)));
    if (about.endsWith(' id')) return source().items.map(({ id }) => id);
    if (about === 'use name') return [...source().config.profiles.keys(), NO_PROFILE];
    return /^(update|remove|propose) name$/.test(about) ? source().packs : [];
  } catch (error) {
    if (error instanceof Failure) return [];
    throw error;
  }
}
