import * as v from 'valibot';
import { choice, text, textList, wordList } from './schemas';
import {
  approvalsSchema,
  originKeys,
  packNameSchema,
  profilesSchema,
  type Origin,
  type Profile,
} from './sharing';

const forgeSchema = v.strictObject(
  { type: choice(['github', 'gitlab']), api: v.optional(text), tokenVariable: v.optional(text) },
  'needs "type", and may have "api" and "tokenVariable"',
);

/** The keys that a manifest can set for all repositories, and override for one. */
const shared = {
  profile: v.optional(text),
  targets: v.optional(wordList('must list agents, such as [claude, cursor]')),
  deliver: v.optional(choice(['request', 'branch', 'commit'])),
  branch: v.optional(text),
  base: v.optional(text),
  forge: v.optional(forgeSchema),
};

const repositorySchema = v.pipe(
  v.unknown(),
  v.transform((value) => (typeof value === 'string' ? { url: value } : value)),
  v.strictObject(
    {
      url: text,
      name: v.optional(text),
      project: v.optional(text),
      packs: v.optional(textList('must list names of packs')),
      ...shared,
    },
    `needs "url", and may have name, project, packs, ${Object.keys(shared).join(', ')}`,
  ),
);

export const manifestSchema = v.object({
  ...shared,
  packs: v.optional(
    v.record(
      packNameSchema,
      v.strictObject(
        { ...originKeys, approved: approvalsSchema },
        'needs "from", and may have "ref", "path" and "approved"',
      ),
      'must map names to packs',
    ),
    {},
  ),
  profiles: v.optional(profilesSchema, {}),
  repositories: v.array(repositorySchema, 'must be a list'),
});

export interface Forge {
  type: 'github' | 'gitlab';
  api: string;
  tokenVariable: string;
}

/** One repository of a manifest, with all defaults filled in. */
export interface Repository {
  name: string;
  url: string;
  /** The repository's path on the forge, such as acme/web. */
  project: string;
  packs: { name: string; origin: Origin; approved: Record<string, string> }[];
  /** The profile to use, with its definition if the manifest has one. */
  profile?: { name: string; definition?: Profile };
  targets?: string[];
  deliver: 'request' | 'branch' | 'commit';
  branch: string;
  base?: string;
  forge?: Forge;
}

export const ADOPTION = {
  current: 'Has the latest packs, and its outputs are in sync.',
  pending: 'The update waits on its branch.',
  behind: 'An update is due, and has not been proposed or was declined.',
  drifted: 'Someone changed it by hand, and a person has to look.',
  failed: 'Could not be reached or updated.',
};
export type Adoption = keyof typeof ADOPTION;
export const ADOPTIONS = Object.keys(ADOPTION) as Adoption[];

export const fleetReportSchema = v.object({
  version: v.literal(1),
  shard: v.tuple([v.number(), v.number()]),
  repositories: v.array(
    v.object({
      name: v.string(),
      state: v.picklist(ADOPTIONS),
      /** What this run did, or with --dry-run would do. */
      action: v.optional(v.string()),
      detail: v.optional(v.string()),
      request: v.optional(v.string()),
      packs: v.array(v.object({ name: v.string(), has: v.optional(v.string()), latest: v.string() })),
    }),
  ),
});
export type FleetReport = v.InferOutput<typeof fleetReportSchema>;
export type RepositoryReport = FleetReport['repositories'][number];
