import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export const TOKEN = 'mock-forge-token-0123456789';

interface Stored {
  number: number;
  project: string;
  branch: string;
  base: string;
  body?: string;
  state: 'open' | 'closed' | 'merged';
  sha: string;
}

interface Answer {
  status: number;
  headers?: Record<string, string>;
  message?: string;
  data?: unknown;
}

interface MockForge {
  api: { github: string; gitlab: string };
  requests: Stored[];
  calls: string[];
  /** The Authorization header of each call. */
  logins: string[];
  /** Each of these answers one call, before the forge itself does. */
  interruptions: Answer[];
  stop: () => void;
}

function answer(requests: Stored[], method: string, url: URL, sent: Partial<Record<string, string>>): Answer {
  const github = /^\/api\/v3\/repos\/(.+)\/pulls(?:\/(\d+))?$/.exec(url.pathname);
  const [, path, named] =
    github ?? /^\/api\/v4\/projects\/([^/]+)\/merge_requests(?:\/(\d+))?$/.exec(url.pathname) ?? [];
  if (!path) return { status: 404, message: 'Not Found' };
  const project = decodeURIComponent(path);
  const from = (branch?: string | null): Stored[] =>
    requests.filter((each) => each.project === project && each.branch === branch);
  const shown = ({ number, body, state, sha }: Stored): object =>
    github
      ? {
          number,
          html_url: `${url.origin}/pull/${number}`,
          body,
          head: { sha },
          state: state === 'open' ? state : 'closed',
          merged_at: state === 'merged' ? '2026-01-01T00:00:00Z' : null,
        }
      : {
          iid: number,
          web_url: `${url.origin}/-/merge_requests/${number}`,
          description: body,
          sha,
          state: state === 'open' ? 'opened' : state,
          source_project_id: 1,
          target_project_id: 1,
        };

  if (method === 'GET') {
    const query = url.searchParams;
    const found = from(github ? query.get('head')?.split(':')[1] : query.get('source_branch'));
    const page = Number(query.get('page') ?? 1);
    query.set('page', String(page + 1));
    return {
      status: 200,
      data: found.slice(page - 1, page).map(shown),
      headers: page < found.length ? { link: `<${url.href}>; rel="next"` } : {},
    };
  }
  const body = github ? sent.body : sent.description;
  const known = requests[Number(named) - 1];
  if (known && method === (github ? 'PATCH' : 'PUT')) {
    return { status: 200, data: shown(Object.assign(known, { body })) };
  }
  const [branch, base] = github ? [sent.head, sent.base] : [sent.source_branch, sent.target_branch];
  if (from(branch).some(({ state }) => state === 'open') || !sent.title || !branch || !base) {
    return { status: github ? 422 : 409, message: 'Validation Failed' };
  }
  const made: Stored = { number: requests.length + 1, project, branch, base, body, state: 'open', sha: '' };
  requests.push(made);
  return { status: 201, data: shown(made) };
}

/** The pull and merge requests of GitHub's and GitLab's REST APIs, on loopback. A page holds one entry. */
export async function startMockForge(): Promise<MockForge> {
  const requests: Stored[] = [];
  const calls: string[] = [];
  const logins: string[] = [];
  const interruptions: Answer[] = [];
  const server = http.createServer((request, response) => {
    const {
      method = '',
      headers: { authorization = '' },
    } = request;
    const url = new URL(request.url ?? '', origin);
    calls.push(`${method} ${url.pathname}`);
    logins.push(authorization);
    void text(request).then((sent) => {
      const { status, headers, message, data } =
        interruptions.shift() ??
        (authorization === `Bearer ${TOKEN}`
          ? answer(requests, method, url, JSON.parse(sent || '{}') as Record<string, string>)
          : { status: 401, message: `Bad credentials: ${authorization}` });
      response.writeHead(status, headers).end(JSON.stringify(data ?? { message }));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const api = { github: `${origin}/api/v3`, gitlab: `${origin}/api/v4` };
  return { api, requests, calls, logins, interruptions, stop: () => server.close().closeAllConnections() };
}
