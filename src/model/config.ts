import * as v from 'valibot';
import { CHECKS, CHECK_CODES } from './checks';
import { inPlaceSchema, type InPlaceRecord } from './in-place';
import { FALLBACKS, KINDS, type Fallback, type Kind } from './item';
import { choice, described, flag, textList, wordList, type Schema } from './schemas';
import { packNameSchema, packSchema, profilesSchema, type PackConfig, type Profile } from './sharing';

export const FORMAT_VERSION = 1;

const templateSchema = v.strictObject(
  {
    path: v.string('must be a path from the workspace root'),
    template: v.string('must be Liquid text. Start it with "|"'),
    each: v.optional(choice(KINDS)),
  },
  'needs "path" and "template", and may have "each"',
);

const customTargetSchema = v.strictObject(
  {
    name: v.optional(described(v.string('must be text'), 'Its name in the panel.')),
    like: v.optional(
      described(v.string('must be the id of a built-in agent'), 'The built-in agent whose formats it reads.'),
    ),
    paths: v.optional(
      described(
        v.record(v.string(), v.string('must be a path'), 'must map old paths to new ones'),
        "New places for that agent's files and folders.",
      ),
      {},
    ),
    outputs: v.optional(
      described(v.array(templateSchema, 'must be a list of templates'), 'Files made from Liquid templates.'),
      [],
    ),
  },
  'may have "name", "like", "paths" and "outputs"',
);

export type WrittenCustomTargets = Record<string, v.InferOutput<typeof customTargetSchema>>;

export interface Template {
  path: string;
  template: string;
  /** Renders one file for each item of this kind, instead of one file for all items. */
  each?: Kind;
  /** Where the config has this template: the line of `path`, and the first line of the template's text. */
  lines: { path: number; template: number };
}

/** An agent that the config describes. */
export interface CustomTarget {
  id: string;
  name: string;
  like?: string;
  paths: Record<string, string>;
  outputs: Template[];
}

const amount = v.pipe(v.number('must be a number of tokens'), v.minValue(1, 'must be more than 0'));
const texts = (about: string): Schema<string[]> => described(textList('must be a list'), about);

const BUILD_FILES = [
  ...[
    'package.json',
    'tsconfig.json',
    'pyproject.toml',
    'requirements.txt',
    'go.mod',
    'Cargo.toml',
    'Gemfile',
  ],
  ...[
    'pom.xml',
    'build.gradle*',
    'Makefile',
    'justfile',
    'Dockerfile',
    '.github/workflows/*',
    '.gitlab-ci.yml',
  ],
];

const lintSchema = v.strictObject(
  {
    severity: v.optional(
      described(
        v.strictObject(
          Object.fromEntries(
            CHECK_CODES.map((code) => [
              code,
              v.optional(described(choice(['error', 'warning', 'info', 'off']), CHECKS[code].about)),
            ]),
          ),
          'is not a check. "ruledeck lint" prints the code of each finding',
        ),
        'The severity of single checks.',
      ),
      {},
    ),
    itemBudget: v.optional(described(amount, 'The most tokens that one item should have.'), 5000),
    require: v.optional(
      described(
        v.strictObject(
          {
            items: v.optional(texts('Ids, or globs of ids, that must exist and be on.'), []),
            sections: v.optional(texts('Headings that some enabled rule must have.'), []),
          },
          'may have "items" and "sections"',
        ),
        'What the project must have.',
      ),
      {},
    ),
    watch: v.optional(texts('The build files that "lint --since" watches, as globs.'), BUILD_FILES),
    ignore: v.optional(texts('Files that lint reports nothing in, as globs.'), []),
  },
  'may have "severity", "itemBudget", "require", "watch" and "ignore"',
);

export type LintConfig = v.InferOutput<typeof lintSchema>;

export const configSchema = v.object({
  targets: described(wordList('must list the agents, such as [claude, cursor]'), 'The agents to write for.'),
  outputs: v.optional(
    described(choice(['committed', 'ignored']), 'Whether generated files go into git.'),
    'committed',
  ),
  fallback: v.optional(
    described(
      choice(FALLBACKS),
      'What an agent gets that has no native form of an activation: a line that says when to read the rule, or its text.',
    ),
    'index',
  ),
  mode: v.optional(
    described(choice(['copy', 'symlink']), 'Whether an output that equals its source is a link to it.'),
    'copy',
  ),
  custom: v.optional(
    described(
      v.record(v.string(), customTargetSchema, 'must map ids to targets of your own'),
      'Agents of your own, by id.',
    ),
    {},
  ),
  budget: v.optional(
    described(
      v.union(
        [amount, v.record(v.string(), amount)],
        'must be a number of tokens, or map agents and "default" to one',
      ),
      'The most always-on tokens that an agent should get: one number, or one for each agent.',
    ),
    {},
  ),
  scope: v.optional(
    described(choice(['project', 'user']), "With user, outputs go to the agents' user-level files."),
    'project',
  ),
  profile: v.optional(described(v.string('must be the name of a profile'), "The team's profile.")),
  profiles: v.optional(described(profilesSchema, 'Named selections of items.'), {}),
  packs: v.optional(
    described(v.record(packNameSchema, packSchema, 'must map names to packs'), 'Where each pack comes from.'),
    {},
  ),
  inPlace: v.optional(
    described(inPlaceSchema, "Agents' own files that stay where they are, each with whom it is shared."),
    {},
  ),
  lint: v.optional(described(lintSchema, 'Options of "ruledeck lint".'), {}),
});

export const targetOptionsSchema = v.record(v.string(), flag, 'must hold options, such as "github: true"');

export const localSchema = v.object({
  profile: v.optional(v.string('must be the name of a profile')),
  enabled: v.optional(v.record(v.string(), flag, 'must map ids to true or false'), {}),
});

/** Whether a source is for one project, or for all of a user's projects. */
export type Scope = 'project' | 'user';

export interface Config {
  targets: string[];
  outputs: 'committed' | 'ignored';
  fallback: Fallback;
  mode: 'copy' | 'symlink';
  custom: CustomTarget[];
  /** The most always-on tokens that an agent should get, by agent id or under `default`. */
  budget: Partial<Record<string, number>>;
  lint: LintConfig;
  scope: Scope;
  profile?: string;
  profiles: ReadonlyMap<string, Profile>;
  packs: ReadonlyMap<string, PackConfig>;
  inPlace: InPlaceRecord;
  /** For each target, the names of its variants that are switched on. */
  variants: Record<string, string[]>;
}

/** Personal toggles by item id. */
export type LocalToggles = ReadonlyMap<string, boolean>;

/** What local.yaml says. */
export interface Personal {
  toggles: LocalToggles;
  profile?: string;
}

export type ToggleScope = 'team' | 'local';
