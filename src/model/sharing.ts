import * as v from 'valibot';
import { described, flag, text, textList, type Schema } from './schemas';

// Profiles and packs, as the config and a fleet's manifest spell them.

/** The word for "no profile", which therefore cannot be a profile's name. */
export const NO_PROFILE = 'none';

const selectors = (about: string): Schema<string[]> =>
  described(textList('must list ids, globs of ids, or tags as in "tag:web"'), about);

const profileSchema = v.pipe(
  v.unknown(),
  v.transform((value) => (Array.isArray(value) ? { only: value as unknown } : (value ?? {}))),
  v.strictObject(
    {
      description: v.optional(described(text, 'Shown where a profile is chosen.')),
      only: v.optional(
        selectors('Everything else is off, except for permissions, the ignore list and settings.'),
      ),
      enable: v.optional(selectors('These are on, whatever their own toggle says.')),
      disable: v.optional(selectors('These are off. This wins over the other two lists.')),
    },
    'may have "description", "only", "enable" and "disable"',
  ),
);
export type Profile = v.InferOutput<typeof profileSchema>;

export const profilesSchema = v.record(
  v.pipe(v.string(), v.notValue(NO_PROFILE, 'stands for no profile. Choose another name')),
  profileSchema,
  'must map names to profiles',
);

/** Where a pack keeps what its hooks and servers run. */
export const SCRIPT_FOLDERS = ['hooks', 'scripts'];

export const PACK_NAME = /^(?=.{1,64}$)(?!(tag|con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9]+([_-][a-z0-9]+)*$/;
export const packNameSchema = v.pipe(
  v.string(),
  v.regex(PACK_NAME, 'will not do. A name is lower-case letters, digits and hyphens'),
);

export const originKeys = {
  from: described(text, 'A git URL, or a folder.'),
  ref: v.optional(described(text, "A branch, tag or commit. Default: the repository's main branch.")),
  path: v.optional(described(text, 'The folder in it that holds the pack.')),
};
export type Origin = v.InferOutput<v.ObjectSchema<typeof originKeys, undefined>>;

export const approvalsSchema = v.optional(
  described(
    v.record(v.string(), text, 'must map ids to hashes'),
    'What "ruledeck pack approve" has allowed to run.',
  ),
  {},
);

export const packSchema = v.strictObject(
  {
    ...originKeys,
    from: v.optional(originKeys.from),
    enabled: v.optional(
      described(v.record(v.string(), flag, 'must map ids to true or false'), "The team's toggles."),
      {},
    ),
    pinned: v.optional(
      described(textList('must be a list of ids'), 'Items that an update leaves as they are.'),
      [],
    ),
    approved: approvalsSchema,
  },
  'may have "from", "ref", "path", "enabled", "pinned" and "approved"',
);
/** The config of one pack. Item ids in it are written without the pack's name. */
export type PackConfig = v.InferOutput<typeof packSchema>;

/** Why no toggle can switch a pack's item on. */
export type HeldBack = { why: 'unapproved'; hash: string; runs: string } | { why: 'overridden'; by: string };

export function describeHeldBack(held: HeldBack): string {
  return held.why === 'overridden'
    ? `${held.by} is used in its place.`
    : 'It stays off until someone approves it.';
}
