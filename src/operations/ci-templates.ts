import { stringify } from 'yaml';

// The jobs and hooks that `ruledeck ci` writes. `run` is the shell command that starts the CLI.

export const githubWorkflow = (run: string): string => `name: Agent rules
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ruledeck:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: ${JSON.stringify(`${run} check --format github`)}
      - if: \${{ !cancelled() }}
        env:
          BASE: \${{ github.event.pull_request.base.sha || 'HEAD' }}
        run: ${JSON.stringify(`${run} lint --format github --since "$BASE"`)}
`;

export const gitlabJob = (run: string, stage: string): string => `ruledeck:
  stage: ${JSON.stringify(stage)}
  needs: []
  image: node:22
  script:
${[`${run} lint --format gitlab --level warning > ruledeck-lint.json`, `${run} check`, `${run} lint`].map((command) => `    - ${JSON.stringify(command)}\n`).join('')}  artifacts:
    when: always
    reports:
      codequality: ruledeck-lint.json
`;

export function preCommitRepo(run: string): object {
  const hook = (command: string): object => ({
    id: `ruledeck-${command}`,
    name: `ruledeck ${command}`,
    entry: `${run} ${command}`,
    language: 'system',
    pass_filenames: false,
    always_run: true,
  });
  return { repo: 'local', hooks: ['check', 'lint'].map(hook) };
}

export const hookLine = (run: string): string => `${run} check && ${run} lint || exit 1`;

export function shellWord(text: string): string {
  return /^[\w@/:.+#=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export interface FleetJobs {
  run: string;
  /** The manifest's path from the root of the repository. */
  manifest: string;
  shards: number;
  tokenVariables: string[];
}

/** The job's own token reaches no other repository, and a secret's name may not start with GITHUB_. */
export function githubFleetWorkflow({ run, manifest, shards, tokenVariables }: FleetJobs): string {
  const node = { uses: 'actions/setup-node@v4', with: { 'node-version': 22 } };
  const upload = (name: string, path: string): object => ({
    if: '${{ !cancelled() }}',
    uses: 'actions/upload-artifact@v4',
    with: { name, path },
  });
  const secrets = tokenVariables.map((name): [string, string] => [
    name,
    `\${{ secrets.${name.replace(/^GITHUB_/, 'FLEET_GITHUB_')} }}`,
  ]);
  return stringify(
    {
      name: 'Agent rules for the fleet',
      on: { push: null, schedule: [{ cron: '17 5 * * 1' }], workflow_dispatch: null },
      permissions: { contents: 'read' },
      concurrency: 'ruledeck-fleet-${{ github.ref }}',
      jobs: {
        sync: {
          if: "github.event_name != 'push' || github.ref_name == github.event.repository.default_branch",
          'runs-on': 'ubuntu-latest',
          strategy: {
            'fail-fast': false,
            matrix: { shard: Array.from({ length: shards }, (_none, index) => index + 1) },
          },
          steps: [
            { uses: 'actions/checkout@v4', with: { 'persist-credentials': false } },
            node,
            {
              env: { SHARD: '${{ matrix.shard }}', ...Object.fromEntries(secrets) },
              run: `${run} fleet sync ${shellWord(manifest)} --shard "$SHARD/${shards}" --report "fleet-$SHARD.json"`,
            },
            upload('fleet-${{ matrix.shard }}', 'fleet-*.json'),
          ],
        },
        page: {
          needs: 'sync',
          if: "${{ !cancelled() && needs.sync.result != 'skipped' }}",
          'runs-on': 'ubuntu-latest',
          steps: [
            node,
            { uses: 'actions/download-artifact@v4', with: { pattern: 'fleet-*', 'merge-multiple': true } },
            { run: `${run} fleet report fleet-*.json --out adoption.html` },
            upload('adoption', 'adoption.html'),
          ],
        },
      },
    },
    YAML_STYLE,
  );
}

const YAML_STYLE = { lineWidth: 0, nullStr: '', aliasDuplicateObjects: false };

/** GitLab numbers parallel jobs only when there are two or more. */
export function gitlabFleetJobs({ run, manifest, shards }: FleetJobs, stage: string): string {
  const common = { stage, image: 'node:22', rules: [{ if: '$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH' }] };
  const index = shards > 1 ? '$CI_NODE_INDEX' : '1';
  const jobs = {
    'ruledeck-fleet': {
      ...common,
      ...(shards > 1 && { parallel: shards }),
      script: [
        `${run} fleet sync ${shellWord(manifest)} --shard "${index}/${shards}" --report "fleet-${index}.json"`,
      ],
      artifacts: { when: 'always', paths: ['fleet-*.json'] },
    },
    'ruledeck-adoption': {
      ...common,
      needs: ['ruledeck-fleet'],
      rules: common.rules.map((rule) => ({ ...rule, when: 'always' })),
      script: [`${run} fleet report fleet-*.json --out adoption.html`],
      artifacts: { when: 'always', paths: ['adoption.html'] },
    },
  };
  return stringify(jobs, YAML_STYLE);
}
