import * as v from 'valibot';
import type { Forge, Repository } from '../../model/fleet';
import { Failure } from '../../model/problem';
import type { Api } from './http';

/** A pull request or a merge request. */
export interface Request {
  number: number;
  url: string;
  state: 'open' | 'declined' | 'merged';
  commit: string;
  text: string;
}

export interface Requests {
  /** The requests from our branch into `base`, in any state. */
  list(): Promise<Request[]>;
  open(title: string, text: string): Promise<Request>;
  describe(request: Request, text: string): Promise<unknown>;
}

const optionalText = v.nullish(v.string(), '');
const pull = v.object({
  number: v.number(),
  html_url: v.string(),
  state: v.string(),
  merged_at: optionalText,
  body: optionalText,
  head: v.object({ sha: v.string() }),
});
const merge = v.object({
  iid: v.number(),
  web_url: v.string(),
  state: v.string(),
  description: optionalText,
  sha: optionalText,
  source_project_id: v.number(),
  target_project_id: v.number(),
});

function parse<Output>(schema: v.GenericSchema<unknown, Output>, data: unknown): Output {
  const result = v.safeParse(schema, data);
  if (!result.success) {
    throw new Failure(
      'refused',
      'The answer is not that of this kind of forge. Check "type" and "api" in the manifest.',
    );
  }
  return result.output;
}

export const REQUESTS: Record<Forge['type'], (api: Api, repository: Repository, base: string) => Requests> = {
  github(api, { project, branch }, base) {
    const path = `/repos/${project.split('/').map(encodeURIComponent).join('/')}/pulls`;
    const query = new URLSearchParams({
      state: 'all',
      head: `${project.split('/', 1).join('')}:${branch}`,
      base,
      per_page: '100',
    });
    const read = (data: unknown): Request => {
      const { number, html_url: url, state, merged_at: merged, body: text, head } = parse(pull, data);
      return {
        number,
        url,
        text,
        commit: head.sha,
        state: state === 'open' ? state : merged ? 'merged' : 'declined',
      };
    };
    return {
      list: async () => (await api.list(`${path}?${query.toString()}`)).map(read),
      open: async (title, body) => read(await api.send('POST', path, { title, body, head: branch, base })),
      describe: ({ number }, body) => api.send('PATCH', `${path}/${number}`, { body }),
    };
  },

  gitlab(api, { project, branch }, base) {
    const path = `/projects/${encodeURIComponent(project)}/merge_requests`;
    const branches = { source_branch: branch, target_branch: base };
    const query = new URLSearchParams({ state: 'all', ...branches, per_page: '100' });
    const read = (data: unknown): Request => {
      const { iid: number, web_url: url, state, description: text, sha: commit } = parse(merge, data);
      return {
        number,
        url,
        text,
        commit,
        state: state === 'merged' ? state : state === 'closed' ? 'declined' : 'open',
      };
    };
    // A fork may have a branch of the same name.
    const isOwn = (data: unknown): boolean =>
      parse(merge, data).source_project_id === parse(merge, data).target_project_id;
    return {
      list: async () => (await api.list(`${path}?${query.toString()}`)).filter(isOwn).map(read),
      open: async (title, description) =>
        read(await api.send('POST', path, { ...branches, title, description, remove_source_branch: true })),
      describe: ({ number }, description) => api.send('PUT', `${path}/${number}`, { description }),
    };
  },
};

/**
 * The token reaches git through its environment, and only for the forge's own host. Of several tokens for one host, the
 * last counts.
 */
export function gitSignIn(forges: Forge[]): NodeJS.ProcessEnv {
  const headers = new Map(
    forges.flatMap(({ type, api, tokenVariable }) => {
      const token = process.env[tokenVariable]?.trim();
      const login = Buffer.from(`${type === 'github' ? 'x-access-token' : 'oauth2'}:${token ?? ''}`).toString(
        'base64',
      );
      // Only GitHub's cloud has a host of its own for the API, and there the API has no path.
      const { origin, pathname } = new URL(api);
      const host = type === 'github' && pathname === '/' ? origin.replace('//api.', '//') : origin;
      return token ? [[host, `Authorization: Basic ${login}`] as const] : [];
    }),
  );
  const start = Number(process.env.GIT_CONFIG_COUNT ?? 0);
  const settings = [...headers].flatMap(([origin, header], index): [string, string][] => [
    [`GIT_CONFIG_KEY_${start + index}`, `http.${origin}/.extraHeader`],
    [`GIT_CONFIG_VALUE_${start + index}`, header],
  ]);
  return { ...Object.fromEntries(settings), GIT_CONFIG_COUNT: String(start + headers.size) };
}
