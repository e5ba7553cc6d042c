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
