import * as v from 'valibot';
import { ACTIVATIONS, FALLBACKS, PRIORITIES } from './item';

export type Schema<Output> = v.GenericSchema<unknown, Output>;

const FLAG_WORDS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

const lowered = (value: unknown): unknown => (typeof value === 'string' ? value.trim().toLowerCase() : value);

export const flag: Schema<boolean> = v.pipe(
  v.unknown(),
  v.transform((value) => (typeof value === 'string' ? FLAG_WORDS.get(value.trim().toLowerCase()) : value)),
  v.boolean('must be true or false'),
);

export function choice<const Word extends string>(words: readonly Word[]): Schema<Word> {
  return v.pipe(v.unknown(), v.transform(lowered), v.picklist(words, `must be one of ${words.join(', ')}`));
}

export const text: Schema<string> = v.pipe(
  v.union([v.string(), v.number(), v.boolean()], 'must be text. Put it in quotes'),
  v.transform((value) => String(value).trim()),
);

/** A list, or one string that stands for a list of one. */
export function textList(message: string): Schema<string[]> {
  return v.pipe(
    v.union([v.array(text), text], message),
    v.transform((value) => [value].flat()),
  );
}

/** A list of single words, which may also be written as one comma-separated string. */
export function wordList(message: string): Schema<string[]> {
  return v.pipe(
    textList(message),
    v.transform((entries) => entries.flatMap((entry) => entry.split(',').map((word) => word.trim()))),
    v.transform((words) => [...new Set(words.filter(Boolean))]),
  );
}

/** The keys that every kind of item takes. */
export const commonKeys = {
  description: v.optional(text, ''),
  targets: v.optional(wordList('must be a list of agents, such as [claude, cursor]')),
  tags: v.optional(wordList('must be a list of words'), []),
  enabled: v.optional(flag, true),
};

/** The front matter keys that are ours, in lower case. */
export const frontMatterSchema = v.object({
  ...commonKeys,
  globs: v.optional(textList('must be a list of globs, or one comma-separated string'), []),
  activation: v.optional(choice(ACTIVATIONS)),
  dir: v.optional(text),
  priority: v.optional(choice(PRIORITIES), 'medium'),
  fallback: v.optional(choice(FALLBACKS)),
  drifted: v.optional(text),
  // How agents spell an activation, so that their files work when dropped into the source.
  alwaysapply: v.optional(flag),
  trigger: v.optional(text),
  'disable-model-invocation': v.optional(flag),
});

export type FrontMatter = v.InferOutput<typeof frontMatterSchema>;

/** Commas inside brackets belong to the tool, as in `Task(a, b)`. */
export function splitTools(entries: string[]): string[] {
  return entries.flatMap((entry) => entry.match(/[^\s,(]+(\([^)]*\))?/g) ?? []);
}

/** The further keys of a command or a subagent that we translate. */
export const promptSchema = v.object({
  name: v.optional(text),
  model: v.optional(text),
  tools: v.optional(
    v.pipe(textList('must be a list of tools, such as [Read, Grep]'), v.transform(splitTools)),
  ),
});
