import * as v from 'valibot';
import { ACTIVATIONS, FALLBACKS, PRIORITIES } from './item';

export type Schema<Output> = v.GenericSchema<unknown, Output>;

const FLAG_WORDS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

const lowered = (value: unknown): unknown => (typeof value === 'string' ? value.trim().toLowerCase() : value);

/** Adds `about` to a schema, as the help text that an editor shows for the key. */
export function described<Output>(schema: Schema<Output>, about: string): Schema<Output> {
  return v.pipe(schema, v.description(about));
}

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
  description: v.optional(described(text, 'The label in the panel, and what a model picks the item by.'), ''),
  targets: v.optional(
    described(
      wordList('must be a list of agents, such as [claude, cursor]'),
      'Only these agents get it. Default: all.',
    ),
  ),
  tags: v.optional(
    described(wordList('must be a list of words'), "Words for profiles and the panel's filter."),
    [],
  ),
  enabled: v.optional(described(flag, "The team's toggle."), true),
};

/** The front matter keys that are ours, in lower case. */
export const frontMatterSchema = v.object({
  ...commonKeys,
  globs: v.optional(
    described(
      textList('must be a list of globs, or one comma-separated string'),
      'The files that it is for, such as src/**/*.ts.',
    ),
    [],
  ),
  activation: v.optional(
    described(
      choice(ACTIVATIONS),
      'When it loads: always, for its globs, when the model picks it, or when asked for.',
    ),
  ),
  dir: v.optional(described(text, 'The folder that it belongs to. Globs then start there.')),
  priority: v.optional(described(choice(PRIORITIES), 'Orders the rules in a joined file.'), 'medium'),
  fallback: v.optional(
    described(choice(FALLBACKS), 'What an agent gets that has no native form of the activation.'),
  ),
  drifted: v.optional(described(text, 'Items with this label are versions of one text.')),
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
  name: v.optional(described(text, 'What agents call it.')),
  model: v.optional(described(text, 'Goes to the agents that know such a model.')),
  tools: v.optional(
    described(
      v.pipe(textList('must be a list of tools, such as [Read, Grep]'), v.transform(splitTools)),
      "The tools that it may use, by Claude Code's names. Default: all.",
    ),
  ),
});
