import { validate } from '../formats/yaml';
import { manifestSchema, type Forge, type Repository } from '../model/fleet';
import { didYouMean } from '../model/phrases';
import { InputError } from '../model/problem';
import { TARGET_IDS, unknownTargetMessage } from '../targets/registry';
import { readVersioned } from './config';
import { addressError, hostIn, isRefName, isUrl, originError, projectIn } from './origin';

const FORGES = {
  github: {
    host: 'github.com',
    api: 'https://api.github.com',
    path: '/api/v3',
    tokenVariable: 'GITHUB_TOKEN',
  },
  gitlab: {
    host: 'gitlab.com',
    api: 'https://gitlab.com/api/v4',
    path: '/api/v4',
    tokenVariable: 'GITLAB_TOKEN',
  },
};

/** Parses a fleet's manifest. Any error in it stops the run before a repository is touched. */
export function parseManifest(bytes: Uint8Array): Repository[] {
  const { fields, lineAt } = readVersioned(bytes);
  const known = ['version', ...Object.keys(manifestSchema.entries)];
  const stray = fields.find(({ key }) => !known.includes(key.toLowerCase()));
  if (stray) {
    throw new InputError(
      'bad-key',
      `The key "${stray.key}" is unknown.${didYouMean(stray.key, known) || ' Remove it.'}`,
      stray.line,
    );
  }
  const { packs, profiles, repositories, ...defaults } = validate(manifestSchema, fields, lineAt);
  for (const [name, origin] of Object.entries(packs)) {
    const error = originError(origin);
    if (error) throw new InputError('bad-value', error, lineAt(['packs', name]));
  }

  const seen = new Set<string>();
  return repositories.map((written, index): Repository => {
    const refuse = (message: string): never => {
      throw new InputError('bad-value', message, lineAt(['repositories', index]));
    };
    const {
      url,
      base,
      targets,
      profile,
      branch = 'ruledeck/update',
      deliver = 'request',
      ...own
    } = { ...defaults, ...written };
    const error = addressError(url);
    if (error) refuse(error);
    for (const ref of [branch, base ?? branch]) {
      if (!isRefName(ref)) refuse(`"${ref}" is not the name of a branch.`);
    }
    for (const id of targets ?? []) if (!TARGET_IDS.includes(id)) refuse(unknownTargetMessage(id));
    if (seen.has(`${url} ${branch}`)) {
      refuse('This repository is listed twice. Remove one, or give it another "branch".');
    }
    seen.add(`${url} ${branch}`);

    const forge = forgeFor(url, own.forge);
    if (!forge && deliver === 'request') {
      refuse('Its forge is not known. Add "forge: { type: github }" or gitlab, or set "deliver: branch".');
    }
    if (forge && !/^(https:\/\/[^@]+|http:\/\/(localhost|127\.0\.0\.1)(:\d+)?(\/.*)?)$/.test(forge.api)) {
      refuse('The "api" of its forge gets your token, so it must be an https URL.');
    }
    const project =
      own.project ??
      (isUrl(url) && !url.startsWith('file:')
        ? projectIn(url)
        : projectIn(url)
            .split('/')
            .filter((step) => /[^.]/.test(step))
            .slice(-2)
            .join('/'));
    const chosen = (own.packs ?? Object.keys(packs)).map((name) => {
      const { approved, ...origin } =
        (Object.hasOwn(packs, name) && packs[name]) ||
        refuse(`There is no pack "${name}" under "packs".${didYouMean(name, Object.keys(packs))}`);
      return { name, origin, approved };
    });
    const definition =
      profile !== undefined && Object.hasOwn(profiles, profile) ? profiles[profile] : undefined;
    return {
      name: own.name ?? project,
      url,
      project,
      packs: chosen,
      profile: profile === undefined ? undefined : { name: profile, definition },
      targets,
      deliver,
      branch,
      base,
      forge,
    };
  });
}

function forgeFor(url: string, given?: Partial<Forge>): Forge | undefined {
  const host = url.startsWith('file:') ? undefined : hostIn(url);
  const type = given?.type ?? (['github', 'gitlab'] as const).find((each) => FORGES[each].host === host);
  if (!type) return undefined;
  const usual = FORGES[type];
  const api =
    given?.api?.replace(/\/+$/, '') ??
    (host === usual.host ? usual.api : host && `https://${host}${usual.path}`);
  return api ? { type, api, tokenVariable: given?.tokenVariable ?? usual.tokenVariable } : undefined;
}
