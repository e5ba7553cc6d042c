import fs from 'node:fs';
import nodePath from 'node:path';
import { adoptionPage, missingShards } from '../../insight/adoption-page';
import { relative } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { git } from '../../io/git';
import { rootAt, type Root } from '../../io/root';
import { ADOPTIONS, type Repository, type RepositoryReport } from '../../model/fleet';
import { listOf } from '../../model/phrases';
import { Failure } from '../../model/problem';
import { runCommand, setUpFleetCi, sourceAdvice } from '../../operations/ci';
import { readManifest, readReport, runFleet } from '../../operations/fleet/fleet';
import { asJson, writtenLines } from '../format';
import { problemLines } from '../problem-lines';
import { paint, paintError, plain, print, printError } from '../terminal';

export interface FleetFlags {
  dryRun?: boolean;
  shard: string;
  concurrency: string;
  report?: string;
  json?: boolean;
}

const COLOURS = {
  current: 'green',
  pending: 'cyan',
  behind: 'yellow',
  drifted: 'magenta',
  failed: 'red',
} as const;

function numberUpTo(max: number, written: string | undefined, flag: string): number {
  if (/^[1-9]\d*$/.test(written ?? '') && Number(written) <= max) return Number(written);
  throw new Failure('unusable', `${flag} needs a number from 1 to ${max}, not "${written ?? ''}".`);
}

function save(folder: Root, file: string, text: string): void {
  const path = nodePath.resolve(folder.path, file);
  orRefuse(path, () => {
    fs.mkdirSync(nodePath.dirname(path), { recursive: true });
    fs.writeFileSync(path, text);
  });
}

function repositoriesIn(manifest: string): Repository[] {
  const { repositories, problems } = readManifest(manifest);
  printError(problemLines(problems));
  return repositories;
}

function tally(repositories: RepositoryReport[]): string {
  const amounts = ADOPTIONS.map(
    (state) => `${repositories.filter((each) => each.state === state).length} ${state}`,
  );
  return `${listOf(amounts.filter((amount) => !amount.startsWith('0'))) || 'No repositories'}.`;
}

export async function runFleetCommand(
  folder: Root,
  command: 'status' | 'sync',
  manifest: string,
  flags: FleetFlags,
): Promise<number> {
  const [index, total] = flags.shard.split(/\/(.*)/);
  const shards = numberUpTo(1000, total, 'The n of --shard i/n');
  const report = await runFleet(repositoriesIn(nodePath.resolve(folder.path, manifest)), {
    writes: command === 'sync' && !flags.dryRun,
    shard: [numberUpTo(shards, index, 'The i of --shard i/n'), shards],
    concurrency: numberUpTo(64, flags.concurrency, '--concurrency'),
    onWait: (seconds) => printError([`The forge asks us to wait. Going on in ${seconds} s.`]),
    onDone({ name, state, action, detail, request }, done, all) {
      const details = plain(
        [name, command === 'sync' && action, request, detail]
          .filter(Boolean)
          .join('  ')
          .replace(/\s*\n\s*/g, ' '),
      );
      const [say, colours] = flags.json ? [printError, paintError] : [print, paint];
      say([`[${done}/${all}] ${colours[COLOURS[state]](state.padEnd(7))} ${details}`]);
    },
  });
  const json = asJson(report);
  if (flags.report !== undefined) save(folder, flags.report, `${json}\n`);
  print([flags.json ? json : tally(report.repositories)]);
  return report.repositories.some(
    ({ state }) => state === 'failed' || (state === 'drifted' && command === 'sync'),
  )
    ? 1
    : 0;
}

export function runFleetReport(folder: Root, files: string[], { out }: { out: string }): number {
  const given = files.map((file) => readReport(nodePath.resolve(folder.path, file)));
  const reports = [...new Map(given.map((report) => [report.shard[0], report])).values()];
  save(folder, out, adoptionPage(reports));
  print([plain(`Wrote ${out}: ${tally(reports.flatMap(({ repositories }) => repositories))}`)]);
  const missing = missingShards(reports).map(String);
  if (missing.length > 0) {
    printError([`There is no report of shard ${listOf(missing)}, so the page is incomplete.`]);
  }
  return missing.length > 0 ? 1 : 0;
}

export function runFleetCi(
  folder: Root,
  system: 'github' | 'gitlab',
  given: string,
  flags: { shards: string; package?: string },
): number {
  const file = nodePath.resolve(folder.path, given);
  const tokenVariables = [
    ...new Set(repositoriesIn(file).flatMap(({ forge }) => forge?.tokenVariable ?? [])),
  ];
  const root = rootAt(
    nodePath.resolve(folder.path, git(folder.path, ['rev-parse', '--show-cdup']).stdout.trim()),
  );
  const manifest = relative(root.path, file);
  if (manifest === undefined || manifest.includes('${{')) {
    throw new Failure(
      'unusable',
      `A job cannot reach ${given}. Put it into this repository, under a plain name.`,
    );
  }
  const { path, written } = setUpFleetCi(root, system, {
    run: runCommand(flags.package),
    manifest,
    shards: numberUpTo(200, flags.shards, '--shards'),
    tokenVariables,
  });
  const next = {
    github: 'Add the secrets that it names, and commit it.',
    gitlab: `Set ${listOf(tokenVariables) || 'no token'} as masked variables, and add a weekly pipeline schedule: GitLab keeps those outside the file.`,
  };
  print(
    written.length > 0
      ? [...writtenLines(written), ...sourceAdvice(flags.package), next[system]]
      : [`${path} runs the fleet already, and was left as it is.`],
  );
  return 0;
}
