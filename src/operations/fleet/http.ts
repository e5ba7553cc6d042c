import { setTimeout as sleep } from 'node:timers/promises';
import { keysOf } from '../../formats/yaml';
import type { Forge } from '../../model/fleet';
import { Failure } from '../../model/problem';

// A forge's REST API, used as its docs ask: one request at a time, paging by the Link header, and waiting
// out a rate limit for as long as the answer says.

export interface Api {
  send(method: 'POST' | 'PUT' | 'PATCH', path: string, body: object): Promise<unknown>;
  list(path: string): Promise<unknown[]>;
}

const MAX_TRIES = 5;
const MAX_PAGES = 50;
const LONGEST_WAIT_MS = 65 * 60_000;
const SLOWEST_ANSWER_MS = 60_000;
const GAP_BETWEEN_WRITES_MS = { github: 1000, gitlab: 0 };

export function apiOf({ type, api, tokenVariable }: Forge, onWait: (seconds: number) => void): Api {
  let queue: Promise<unknown> = Promise.resolve();
  let lastWrite = 0;

  const ask = async (
    method: string,
    url: string,
    body?: object,
  ): Promise<{ data: unknown; next?: string }> => {
    const token = process.env[tokenVariable]?.trim();
    if (!token) {
      throw new Failure(
        'refused',
        `${tokenVariable} is not set. Put a token that may write to this repository into it.`,
      );
    }
    const headers = {
      authorization: `Bearer ${token}`,
      'content-type': 'application/json',
      'user-agent': 'ruledeck',
      ...(type === 'github' && {
        accept: 'application/vnd.github+json',
        'x-github-api-version': '2022-11-28',
      }),
    };
    for (let tries = 1; ; tries++) {
      if (body) await sleep(Math.max(0, lastWrite + GAP_BETWEEN_WRITES_MS[type] - Date.now()));
      // On a redirect to another host, fetch drops the token.
      const response = await fetch(url, {
        method,
        headers,
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(SLOWEST_ANSWER_MS),
      }).catch(() => {
        throw new Failure(
          'refused',
          `${new URL(url).origin} did not answer. Check "api" in the manifest, and the token's text.`,
        );
      });
      if (body) lastWrite = Date.now();
      const data: unknown = await response.json().catch(() => undefined);
      if (response.ok) {
        return { data, next: /<([^>]+)>;\s*rel="next"/.exec(response.headers.get('link') ?? '')?.[1] };
      }
      const said = JSON.stringify(keysOf(data).errors ?? keysOf(data).message ?? response.statusText).slice(
        0,
        300,
      );
      const wait = waitFor(response, said, tries, body === undefined);
      if (wait === undefined || wait > LONGEST_WAIT_MS || tries >= MAX_TRIES) {
        const wayOut = [401, 403, 404].includes(response.status)
          ? ` Check that ${tokenVariable} may write to it.`
          : '';
        throw new Failure('refused', `The forge answered ${response.status} ${said}.${wayOut}`);
      }
      onWait(Math.ceil(wait / 1000));
      await sleep(wait);
    }
  };
  const queued: typeof ask = (...request) => {
    const answer = queue.then(() => ask(...request));
    queue = answer.catch(() => undefined);
    return answer;
  };

  return {
    send: async (method, path, body) => (await queued(method, api + path, body)).data,
    async list(path) {
      const all: unknown[] = [];
      for (let url: string | undefined = api + path, page = 0; url && page < MAX_PAGES; page++) {
        if (new URL(url).origin !== new URL(api).origin) {
          throw new Failure(
            'refused',
            'The forge sent us to another host, which must not get the token. Check "api".',
          );
        }
        const { data, next }: { data: unknown; next?: string } = await queued('GET', url);
        if (!Array.isArray(data)) {
          throw new Failure('refused', `${api} does not answer like a forge's API. Check "api".`);
        }
        all.push(...(data as unknown[]));
        url = next;
      }
      return all;
    },
  };
}

/**
 * The milliseconds to wait before a retry, or undefined if a retry would not help. After a server error a write may
 * have happened, so only a read is repeated.
 */
function waitFor(
  { status, headers }: Response,
  said: string,
  tries: number,
  isRead: boolean,
): number | undefined {
  if (status >= 500) return isRead ? 250 * 2 ** tries : undefined;
  if (status !== 403 && status !== 429) return undefined;
  const number = (name: string): number => Number(headers.get(name) ?? headers.get(`x-${name}`) ?? NaN);
  if (number('retry-after') >= 0) return number('retry-after') * 1000;
  if (number('ratelimit-remaining') === 0 && number('ratelimit-reset') > 0) {
    return Math.max(0, number('ratelimit-reset') * 1000 - Date.now()) + 1000;
  }
  return status === 429 || /rate limit/i.test(said) ? 30_000 * 2 ** tries : undefined;
}
