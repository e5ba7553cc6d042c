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
  body: string;
  state: 'open' | 'closed' | 'merged';
  sha: string;
}

/** The pull and merge requests of GitHub's and GitLab's REST APIs, on loopback. A page holds one entry. */
export async function startMockForge() {
  const requests: Stored[] = [];
  const calls: string[] = [];
  /** Each of these answers one call, before the forge itself does. */
  const interruptions: { status: number; headers?: Record<string, string>; message?: string }[] = [];

  const server = http.createServer(async (request, response) => {
    const url = new URL(request.url!, origin);
    const sent = JSON.parse((await text(request)) || '{}');
    const reply = (status: number, body: unknown, headers = {}) =>
      response.writeHead(status, headers).end(JSON.stringify(body));
    calls.push(`${request.method} ${url.pathname}`);
    const stop = interruptions.shift();
    if (stop) return reply(stop.status, { message: stop.message }, stop.headers);
    if (request.headers.authorization !== `Bearer ${TOKEN}`) {
      return reply(401, { message: `Bad credentials: ${request.headers.authorization}` });
    }

    const github = /^\/api\/v3\/repos\/(.+)\/pulls(?:\/(\d+))?$/.exec(url.pathname);
    const [, path, number] =
      github ?? /^\/api\/v4\/projects\/([^/]+)\/merge_requests(?:\/(\d+))?$/.exec(url.pathname) ?? [];
    if (!path) return reply(404, { message: 'Not Found' });
    const project = decodeURIComponent(path);
    const shown = ({ number, body, state, sha }: Stored) =>
      github
        ? {
            number,
            html_url: `${origin}/pull/${number}`,
            body,
            head: { sha },
            state: state === 'open' ? state : 'closed',
            merged_at: state === 'merged' ? '2026-01-01T00:00:00Z' : null,
          }
        : {
            iid: number,
            web_url: `${origin}/-/merge_requests/${number}`,
            description: body,
            sha,
            state: state === 'open' ? 'opened' : state,
            source_project_id: 1,
            target_project_id: 1,
          };

    if (request.method === 'GET') {
      const query = url.searchParams;
      const branch = github ? query.get('head')?.split(':')[1] : query.get('source_branch');
      const found = requests.filter((each) => each.project === project && each.branch === branch);
      const page = Number(query.get('page') ?? 1);
      query.set('page', String(page + 1));
      return reply(
        200,
        found.slice(page - 1, page).map(shown),
        page < found.length ? { link: `<${url}>; rel="next"` } : {},
      );
    }
    const body = github ? sent.body : sent.description;
    if (request.method === (github ? 'PATCH' : 'PUT')) {
      return reply(200, shown(Object.assign(requests[Number(number) - 1], { body })));
    }
    const [branch, base] = github ? [sent.head, sent.base] : [sent.source_branch, sent.target_branch];
    const isThere = requests.some(
      (each) => each.project === project && each.branch === branch && each.state === 'open',
    );
    if (isThere || !sent.title || !branch || !base) {
      return reply(github ? 422 : 409, { message: 'Validation Failed' });
    }
    requests.push({ number: requests.length + 1, project, branch, base, body, state: 'open', sha: '' });
    return reply(201, shown(requests.at(-1)!));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const api = { github: `${origin}/api/v3`, gitlab: `${origin}/api/v4` };
  return { api, requests, calls, interruptions, stop: () => server.close().closeAllConnections() };
}
