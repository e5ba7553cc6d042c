import { KIND_FOLDERS, type Kind } from '../model/item';
import { diskKey } from '../model/paths';
import { nameError } from '../source/scaffold';
import { slugOf } from './split';

type Namer = (kind: Kind, wish: string, suffix?: string) => string;

/** Returns a function that hands out names that no other item has, in any letter case. */
export function namer(
  usedIds: string[],
  isBlocked: (kind: Kind, name: string) => boolean = () => false,
): Namer {
  const used = new Set(usedIds.map(diskKey));
  return (kind, wish, suffix) => {
    const cleaned = wish
      .normalize('NFC')
      .split('/')
      .map((part) => (nameError('rule', part) ? `${slugOf(part)}-${kind}`.replace(/^-/, '') : part));
    const base = cleaned.join('/');
    for (let attempt = 0; ; attempt++) {
      const name = attempt === 0 ? base : [base, suffix, attempt > 1 && attempt].filter(Boolean).join('-');
      const key = diskKey(`${KIND_FOLDERS[kind]}/${name}`);
      if (used.has(key) || isBlocked(kind, name)) continue;
      used.add(key);
      return name;
    }
  };
}
