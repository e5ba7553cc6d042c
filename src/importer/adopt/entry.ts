import { isDeepStrictEqual } from 'node:util';
import { hashOfValue } from '../../formats/hash';
import { mergeThree } from '../../formats/merge';
import { lineEndOf, withLf } from '../../formats/text';
import { leavesOf, valueAt, withoutEmpty } from '../../formats/yaml';
import { EFFECTS } from '../../model/entries';
import type { Entry, ItemRef, Keys } from '../../model/item';
import type { Setting } from '../../model/output';
import { InputError, unlessBadInput } from '../../model/problem';
import { editText, entryIn, withEntry, withEntryKey } from '../../source/edit-entry';
import { parseEntry } from '../../source/entries';
import type { Store } from '../../targets/types';
import { isSameRule } from '../merge-entries';

/** A key of ours, or our block in an ignore file, that someone changed. */
export interface EntryEdit extends Pick<Setting, 'key' | 'label'> {
  path: string;
  store: Store;
  agent: string;
  value: unknown;
  /** What we last wrote at this key or in this block, if that can still be found. */
  base?: unknown;
  locked: string[];
}

const refusal = (message: string): InputError => new InputError('not-adopted', message);

/** Returns the source file with the edit in it. An edit that cannot be taken whole is refused. */
export function adoptEntryEdit(
  ref: ItemRef,
  bytes: Uint8Array | undefined,
  edit: EntryEdit,
  agents: readonly string[],
): Uint8Array {
  const item = unlessBadInput(() => parseEntry(ref, bytes, agents));
  const byHand = `Make the change in ${ref.file}, then overwrite.`;
  if (edit.locked.length === 0) throw refusal('It is your own, not an edit. "ruledeck import" takes it in.');
  if (ref.kind === 'ignore') return editText(bytes, (text) => mergedLines(text, edit, byHand));

  const written = item && settingsOf(item, edit).find(({ key }) => isDeepStrictEqual(key, edit.key));
  const base = written && edit.locked.includes(hashOfValue(written.value)) ? written.value : edit.base;
  if (ref.kind === 'settings') {
    if (written && base === undefined) {
      throw refusal(`"${edit.key.join('.')}" changed in the source too. ${byHand}`);
    }
    return checked(withEntryKey(bytes, ref, edit.key, edit.value));
  }

  const after = inOurWords(edit, edit.value);
  if (!after) throw refusal(`The source has no form for it. ${byHand}`);
  if (ref.kind === 'permissions') return checked(withRuleMoved(ref, bytes, item, after));
  if (!item) return checked(withEntry(bytes, ref, after));
  const [before, now] = [base, written?.value ?? base].map((value) => inOurWords(edit, value));
  if (!before || !now) throw refusal(`The source changed too, and what both started from is gone. ${byHand}`);

  const keys = [...leavesOf(before), ...leavesOf(after)]
    .map(({ key }) => key)
    .filter((key) => !isSameAt(key, before, after));
  const clash = keys.find((key) => !isSameAt(key, now, before) && !isSameAt(key, now, after));
  if (clash) throw refusal(`"${clash.join('.')}" changed in the source too. ${byHand}`);
  const source = entryIn(bytes, ref);
  const valueFor = (key: string[]): unknown =>
    keepingSpelling(valueAt(after, key), valueAt(now, key), valueAt(source, key));
  const edited = checked(
    keys.reduce((text, key) => withEntryKey(text, ref, key, valueFor(key)), bytes ?? new Uint8Array()),
  );

  // An agent's own keys in the source may win over the one that we changed.
  const result = settingsOf(parseEntry(ref, edited, agents), edit).find(({ isScaffold }) => !isScaffold);
  const lost = keys.find(
    (key) =>
      !isSameAt(key, inOurWords({ ...edit, key: result?.key ?? edit.key }, result?.value) ?? {}, after),
  );
  if (lost && written) {
    throw refusal(`The source cannot take the new "${lost.join('.')}" for all agents. ${byHand}`);
  }
  return edited;

  function checked(fresh: Uint8Array): Uint8Array {
    parseEntry(ref, fresh, agents);
    return fresh;
  }
}

const isSameAt = (key: string[], a: Keys, b: Keys): boolean =>
  isDeepStrictEqual(valueAt(a, key), valueAt(b, key));

function settingsOf(item: Entry, { store, agent }: EntryEdit): Setting[] {
  return store.dialect.write(item, item.targetKeys[agent] ?? {}).settings ?? [];
}

/** Reads an agent's `value` as an entry of the source, with the agent's own keys under its id. */
function inOurWords({ store, key, label, agent }: EntryEdit, value: unknown): Keys | undefined {
  const data = key.reduceRight(
    (inner, step) => ({ [step]: inner }),
    label === undefined ? value : [value],
  ) as Keys;
  const [only, ...others] = value === undefined ? [] : (store.dialect.read?.(data) ?? []);
  return only && others.length === 0 && 'fields' in only
    ? withoutEmpty({ ...only.fields, [agent]: only.own })
    : undefined;
}

/** An unchanged list member keeps the source's spelling of what the agent cannot show, such as a variable's default. */
function keepingSpelling(after: unknown, now: unknown, source: unknown): unknown {
  if (!Array.isArray(after) || !Array.isArray(now) || !Array.isArray(source)) return after;
  return after.map((member: unknown) => (source[now.indexOf(member)] as unknown) ?? member);
}

function withRuleMoved(
  ref: ItemRef,
  bytes: Uint8Array | undefined,
  item: Entry | undefined,
  after: Keys,
): Uint8Array {
  const rule = String(Object.values(after).flat()[0]);
  return EFFECTS.reduce((text, effect) => {
    const list = item?.kind === 'permissions' ? item.lists[effect] : [];
    const moved = [...list.filter((other) => !isSameRule(other, rule)), ...(effect in after ? [rule] : [])];
    return isDeepStrictEqual(moved, list) ? text : withEntryKey(text, ref, [effect], moved);
  }, bytes ?? new Uint8Array());
}

function mergedLines(source: string, { base, value, path }: EntryEdit, byHand: string): string {
  if (source.trim() === '') return `${String(value)}\n`;
  const merged =
    typeof base === 'string' ? mergeThree(base, withLf(source).trimEnd(), String(value), path) : undefined;
  if (!merged?.isClean) throw refusal(`The same lines changed in the source. ${byHand}`);
  return `${merged.text}\n`.replaceAll('\n', lineEndOf(source));
}
