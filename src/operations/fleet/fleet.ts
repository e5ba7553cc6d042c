import fs from 'node:fs';
import nodePath from 'node:path';
import * as v from 'valibot';
import { decode, lineAt } from '../../formats/text';
import { explain } from '../../io/disk-errors';
import {
  fleetReportSchema,
  type FleetReport,
  type Forge,
  type Repository,
  type RepositoryReport,
} from '../../model/fleet';
import { Failure, orFail, warning, type Problem } from '../../model/problem';
import type { Upstream } from '../../plan/packs/merge';
import { parseManifest } from '../../source/fleet-manifest';
import { isUrl } from '../../source/origin';
import { fetcherFor } from '../packs/fetch';
import { REQUESTS, gitSignIn } from './forges';
import { apiOf, type Api } from './http';
import { updateRepository, type FleetRun } from './repository';

interface FleetOptions {
  writes: boolean;
  /** The number of this shard, from 1, and the number of shards. */
  shard: [number, number];
  concurrency: number;
  onDone: (report: RepositoryReport, done: number, total: number) => void;
  onWait: (seconds: number) => void;
}

function readGiven(file: string): Buffer {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    throw new Failure('unusable', `${file}: ${explain(error)}`);
  }
}

/** Relative folders in the manifest start at the manifest's own folder. */
export function readManifest(file: string): { repositories: Repository[]; problems: Problem[] } {
  const placed = (address: string): string =>
    isUrl(address) ? address : nodePath.resolve(file, '..', address);
  const bytes = readGiven(file);
  const repositories = orFail('unusable', file, () => parseManifest(bytes)).map((repository) => ({
    ...repository,
    url: placed(repository.url),
    packs: repository.packs.map((pack) => ({
      ...pack,
      origin: { ...pack.origin, from: placed(pack.origin.from) },
    })),
  }));
  return { repositories, problems: guessedEncoding(file, bytes) };
}

/** Nothing tells one code page from another, so names in any but the Western one come out wrong. */
function guessedEncoding(file: string, bytes: Buffer): Problem[] {
  const { text, encoding } = decode(bytes);
  if (encoding !== 'Windows-1252') return [];
  const message = 'This is not UTF-8. It was read as Windows-1252, which may garble names. Save it as UTF-8.';
  return [warning('encoding', file, message, lineAt(text, text.search(/\P{ASCII}/u)))];
}

/** One failure does not stop the rest. Only `concurrency` clones exist at a time, and each pack is fetched once. */
export async function runFleet(
  all: Repository[],
  { writes, shard, concurrency, onDone, onWait }: FleetOptions,
): Promise<FleetReport> {
  const repositories = all.filter((_repository, index) => index % shard[1] === shard[0] - 1);
  const forges = all.flatMap(({ forge }) => forge ?? []);
  const envWith = (own?: Forge): NodeJS.ProcessEnv => ({
    ...gitSignIn(own ? [...forges, own] : forges),
    GIT_TERMINAL_PROMPT: '0',
  });
  const fetched = new Map<string, Promise<Upstream>>();
  const apis = new Map<string, Api>();
  const once = <T>(known: Map<string, T>, key: unknown, make: () => T): T => {
    const value = known.get(JSON.stringify(key)) ?? make();
    known.set(JSON.stringify(key), value);
    return value;
  };
  const fleetRun: FleetRun = {
    writes,
    envFor: ({ forge }) => envWith(forge),
    fetch: (origin, name) => once(fetched, [origin, name], () => fetcherFor('.', envWith())(origin, name)),
    requestsOf(repository, base) {
      const { forge, deliver } = repository;
      return forge && deliver === 'request'
        ? REQUESTS[forge.type](
            once(apis, forge, () => apiOf(forge, onWait)),
            repository,
            base,
          )
        : undefined;
    },
  };

  // Whatever a server or a helper of git's repeats, no token gets into a report.
  const tokens = [
    ...new Set(forges.flatMap(({ tokenVariable }) => process.env[tokenVariable]?.trim() || [])),
  ];
  const scrubbed = (text?: string): string | undefined =>
    text && tokens.reduce((left, token) => left.replaceAll(token, '***'), text);
  const reports: RepositoryReport[] = [];
  const waiting = repositories.entries();
  let done = 0;
  const work = async (): Promise<void> => {
    for (const [index, repository] of waiting) {
      const result = await updateRepository(repository, fleetRun).catch(
        (error: unknown): Omit<RepositoryReport, 'name'> => ({
          state: 'failed',
          detail: (error as Error).message,
          packs: [],
        }),
      );
      const report = {
        name: repository.name,
        ...result,
        detail: scrubbed(result.detail),
        request: scrubbed(result.request),
      };
      reports[index] = report;
      onDone(report, ++done, repositories.length);
    }
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  return { version: 1, shard, repositories: reports };
}

export function readReport(file: string): FleetReport {
  const text = orFail('unusable', file, () => decode(readGiven(file)).text);
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), fleetReportSchema), text);
  if (!result.success) {
    throw new Failure(
      'unusable',
      `${file} is no report of this version of "ruledeck fleet". Make it with --report.`,
    );
  }
  return result.output;
}
