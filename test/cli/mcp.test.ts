import assert from 'node:assert/strict';
import { parse as parseToml } from 'smol-toml';
import { parse } from 'yaml';
import { TARGET_IDS } from '../../src/targets/registry';
import { ALL_TARGETS, Folder } from '../support/folder';
import { imported } from '../support/importing';

const SERVERS = `servers:
  # why
  local:
    command: npx
    args: [-y, srv]
    env: { TOKEN: \${TOKEN} }
  far:
    url: https://x.example/mcp
    headers:
      Authorization: Bearer \${KEY}
`;
const FAKE_TOKEN = `ghp_${'a1B2'.repeat(9)}`;
const withServers = (targets: string[], files = {}) =>
  Folder.project(targets, { 'mcp.yaml': SERVERS, ...files });
const toml = (project: Folder, file: string) => JSON.parse(JSON.stringify(parseToml(project.read(file))));
const source = (project: Folder) => parse(project.read('.ruledeck/mcp.yaml')).servers;

describe('MCP servers', () => {
  it('rulesync#857, #660: each agent gets its shape and its variables, and no value of one', () => {
    const project = withServers(TARGET_IDS);
    assert.equal(project.run('sync', { env: { TOKEN: 'LEAKED', KEY: 'LEAKED' } }).code, 0);
    assert.deepEqual(project.outputsWith('LEAKED'), []);
    const run = { command: 'npx', args: ['-y', 'srv'] };
    const url = 'https://x.example/mcp';
    const bearer = (variable: string) => ({ headers: { Authorization: `Bearer ${variable}` } });
    assert.deepEqual(project.json('.mcp.json').mcpServers, {
      local: { ...run, env: { TOKEN: '${TOKEN}' } },
      far: { type: 'http', url, ...bearer('${KEY}') },
    });
    assert.deepEqual(project.json('.cursor/mcp.json').mcpServers.far, { url, ...bearer('${env:KEY}') });
    assert.deepEqual(project.json('.vscode/mcp.json').servers.local, {
      type: 'stdio',
      ...run,
      env: { TOKEN: '${env:TOKEN}' },
    });
    assert.deepEqual(project.json('.qwen/settings.json').mcpServers.far, {
      httpUrl: url,
      ...bearer('${KEY}'),
    });
    assert.deepEqual(project.json('opencode.json').mcp.local, {
      type: 'local',
      command: ['npx', '-y', 'srv'],
      environment: { TOKEN: '{env:TOKEN}' },
    });
    assert.deepEqual(toml(project, '.codex/config.toml').mcp_servers, {
      local: { ...run, env_vars: ['TOKEN'] },
      far: { url, bearer_token_env_var: 'KEY' },
    });
    assert.deepEqual(toml(project, '.vibe/config.toml').mcp_servers, [
      { name: 'local', transport: 'stdio', ...run },
    ]);
    assert.deepEqual(Object.keys(project.json('.amp/settings.json')), ['amp.mcpServers']);
    assert.deepEqual(project.json('.zed/settings.json'), { context_servers: { local: run } });
    assert.equal(project.json('.gemini/settings.json').mcpServers.local.trust, undefined);
  });

  it('is left out, with a warning, where it would be wrong', () => {
    const project = Folder.project(['codex', 'crush', 'cline'], {
      'mcp.yaml':
        'servers:\n  a: { command: x, args: ["--db=${DB}"] }\n  b: { url: "http://h/sse", transport: sse }\n  c: { command: x, args: ["$(whoami)"] }\n',
    }).synced();
    assert.deepEqual(
      [toml(project, '.codex/config.toml').mcp_servers, project.json('crush.json').mcp].map(Object.keys),
      [['c'], ['a', 'b']],
    );
    const said = project.expect(0, 'status');
    for (const text of [
      /Codex cannot fill in \$\{DB\}/,
      /Codex cannot use the sse/,
      /Crush cannot take its text/,
      /Cline cannot take MCP/,
    ]) {
      assert.match(said, text);
    }
  });

  const secrets = [
    'command: x\n    env:\n      API_KEY: hunter2hunter2',
    `command: x\n    args:\n      - ${FAKE_TOKEN}`,
    'command: x\n    args:\n      [--token, hunter2hunter2]',
    'command: x\n    env:\n      DB: postgres://me:hunter2hunter2@host/db',
    'command: x\n    env:\n      A: ${MY_TOKEN:-hunter2hunter2}',
    'url: https://h\n    headers:\n      Authorization: Bearer hunter2hunter2',
    'transport: http\n    tags: []\n    url: https://h?api_key=hunter2hunter2',
    'command: x\n    env:\n      PGPASSWORD: hunter2hunter2',
    'command: x\n    env:\n      DB: Server=h;Password=hunter2hunter2;',
    `command: x\n    args:\n      - '{"apiKey":"hunter2hunter2"}'`,
    'command: sh\n    args:\n      - run --token=hunter2hunter2 now',
    'command: x\n    claude:\n      args: [--api-key, hunter2hunter2]',
  ];
  for (const server of secrets) {
    it(`a literal secret is an error that names the fix: ${server.split('\n').at(-1)?.trim().slice(0, 24)}`, () => {
      const project = Folder.project(['claude'], {
        'mcp.yaml': `servers:\n  s:\n    ${server}\n  fine: { command: y, env: { KEY_FILE: ./k, AUTH: oauth } }\n`,
      });
      const said = project.expect(1, 'sync');
      assert.match(said, /mcp\.yaml:5: .* literal secret.* Write \$\{[A-Z_]+\} in its place/);
      assert.doesNotMatch(said, /hunter2|ghp_/);
      assert.deepEqual(Object.keys(project.json('.mcp.json').mcpServers), ['fine']);
    });
  }

  it('ordinary values are no secrets, keep their spelling, and a comment settles a doubt', () => {
    const env = {
      CREDENTIALS: 'credentials.json',
      SSH_KEY: 'C:\\me\\id_rsa',
      USE_AUTH: 'disabled',
      TOKEN: 'op://vault/item',
      ISSUE_KEY: 'PROJ-123',
      API_KEY: '%API_KEY%',
      DB: 'pg://me:$PASS@h',
    };
    const project = Folder.project(['claude'], {
      'mcp.yaml': `servers:\n  1:\n    command: x\n    args: [--no-auth, server.js, --auth, azure-cli, 1.0]\n    env: ${JSON.stringify(env)}\n  b:\n    command: y\n    env: { PASSWORD: postgres } # ruledeck-disable-line secret\n`,
    }).synced();
    assert.deepEqual(project.json('.mcp.json').mcpServers[1], {
      command: 'x',
      args: ['--no-auth', 'server.js', '--auth', 'azure-cli', '1.0'],
      env,
    });
  });

  it('import gives two secrets two variables', () => {
    const server = (key: string) => ({ command: 'x', env: { API_KEY: key } });
    const project = imported({
      '.mcp.json': JSON.stringify({ mcpServers: { a: server('first-secret'), b: server('second-secret') } }),
    });
    assert.deepEqual(source(project), { a: server('${API_KEY}'), b: server('${B_API_KEY}') });
  });

  const theirs = {
    '.mcp.json': '{"mcpServers":{"mine":{"command":"m"}},"x":1}',
    '.vscode/mcp.json':
      '// top\r\n{\r\n\t"servers": {\r\n\t\t// why\r\n\t\t"mine": { "command": "m", }, /* end */\r\n\t},\r\n}',
    '.codex/config.toml':
      '# top\nmodel = "o3" # why\n\n[mcp_servers.mine]\ncommand   = \'m\'\n\n[mcp_servers.mine.env]\nA = "1"\n',
    '.gemini/settings.json': '',
    'opencode.jsonc': '{\n    // note\n    "instructions": ["a.md"]\n}\n',
  };
  it("rulesync#2796: people's own servers, keys and comments stay byte for byte", () => {
    const project = withServers(ALL_TARGETS, {
      ...theirs,
      'rules/a.md': '---\ntargets: [opencode]\n---\nA\n',
    });
    const before = project.tree();
    project.synced().expect(0, 'check');
    assert.deepEqual(Object.keys(project.json('opencode.jsonc').mcp).sort(), ['far', 'local']);
    assert.ok(project.read('.codex/config.toml').startsWith(theirs['.codex/config.toml']));
    project
      .edit('.ruledeck/mcp.yaml', 'srv', 'other')
      .synced()
      .edit('.ruledeck/mcp.yaml', 'other', 'srv')
      .synced()
      .expect(0, 'clean');
    assert.deepEqual(project.tree(), before);
  });

  it('gives the same bytes whatever the order in which servers came', () => {
    const files = { 'rules/a.md': 'A\n' };
    const late = Folder.project(ALL_TARGETS, {
      ...files,
      'mcp.yaml': 'servers:\n  far: { command: x }\n',
    }).synced();
    assert.deepEqual(
      late.write({ '.ruledeck/mcp.yaml': SERVERS }).synced().tree(),
      withServers(ALL_TARGETS, files).synced().tree(),
    );
  });

  it('judges each server alone, and never takes one that is in the way', () => {
    const project = withServers(['claude', 'cursor'], {
      '.cursor/mcp.json': '{ "mcpServers": { "far": { "url": "https://mine" } } }',
    });
    assert.match(project.expect(1, 'sync'), /conflict +\.cursor\/mcp\.json +"mcpServers\.far" on line 1/);
    project
      .edit('.mcp.json', 'x.example', 'edited.example')
      .edit('.ruledeck/mcp.yaml', 'srv', 'newer')
      .expect(1, 'sync');
    assert.deepEqual(project.outputsWith('newer'), ['.cursor/mcp.json', '.mcp.json']);
    assert.deepEqual(
      ['edited.example', 'https://mine'].flatMap((text) => project.outputsWith(text)),
      ['.mcp.json', '.cursor/mcp.json'],
    );
    assert.deepEqual([project.stateOf('mcp/local'), project.stateOf('.mcp.json')], ['synced', 'edited']);
  });

  it('a reformatted file is not drift', () => {
    const project = withServers(['claude']).synced();
    const { local, far } = project.json('.mcp.json').mcpServers;
    project.write({ '.mcp.json': JSON.stringify({ mcpServers: { far, local } }) }).expect(0, 'check');
  });

  it('keeps its last outputs while it, or its whole file, is broken', () => {
    const project = withServers(['claude']).synced();
    const before = project.read('.mcp.json');
    for (const [from, to, line] of [
      ['command: npx', 'comand: npx', 3],
      ['servers:', 'server:', 1],
      ['[-y, srv]', '[-y, srv', 6],
    ]) {
      assert.match(
        project.write({ '.ruledeck/mcp.yaml': SERVERS.replace(from, to) }).expect(1, 'sync'),
        new RegExp(`mcp.yaml:${line}: `),
      );
      assert.equal(project.read('.mcp.json'), before);
    }
  });

  it('settings that cannot be read block that file alone', () => {
    const project = withServers(['claude', 'codex'], { '.codex/config.toml': 'a = 1\n[oops\n' });
    assert.match(project.expect(1, 'sync --force'), /config\.toml +Line 2/);
    assert.deepEqual(
      [project.read('.codex/config.toml'), project.has('.mcp.json')],
      ['a = 1\n[oops\n', true],
    );
  });

  it('an edit goes back into the source, beside a change there', () => {
    const project = withServers(['cursor', 'codex']).synced();
    project
      .edit('.cursor/mcp.json', '"srv"', '"srv", "${env:DIR}"')
      .edit('.codex/config.toml', 'command = "npx"', 'command = "bunx"\nrequired = true');
    project.edit('.ruledeck/mcp.yaml', 'env: { TOKEN', 'env: { MODE: fast, TOKEN').expect(0, 'adopt');
    assert.deepEqual(source(project).local, {
      command: 'bunx',
      args: ['-y', 'srv', '${DIR}'],
      env: { MODE: 'fast', TOKEN: '${TOKEN}' },
      codex: { required: true },
    });
    assert.match(project.read('.ruledeck/mcp.yaml'), /# why/);
  });

  it('an edit that clashes, or holds a secret, is refused and stays', () => {
    const project = withServers(['claude']).synced();
    project
      .edit('.mcp.json', '"npx"', '"a"')
      .edit('.mcp.json', '${KEY}', FAKE_TOKEN)
      .edit('.ruledeck/mcp.yaml', 'npx', 'b');
    const before = project.tree();
    const said = project.expect(1, 'adopt');
    assert.match(said, /"command" changed in the source too/);
    assert.match(said, /literal secret/);
    assert.deepEqual(project.tree(), before);
  });

  it('import turns a secret into a variable, says so, and merges copies', () => {
    const files = {
      '.mcp.json': JSON.stringify({
        mcpServers: { gh: { command: 'gh', env: { GH_TOKEN: FAKE_TOKEN } }, db: { command: 'db' } },
      }),
      '.cursor/mcp.json':
        '{ "mcpServers": { /* note */ "gh": { "command": "gh", "env": { "GH_TOKEN": "${env:GH_TOKEN}" }, "envFile": ".env" }, "db": { "command": "db2" } } }',
      '.vscode/mcp.json': '{ "servers": { "asks": { "command": "a", "args": ["${input:id}"] } } }',
      '.codex/config.toml': '[mcp_servers.web]\nurl = "https://h"\nbearer_token_env_var = "WEB"\n',
    };
    const said = Folder.with(files).expect(0, 'import');
    assert.match(
      said,
      /"env\.GH_TOKEN" of "gh" was a literal secret, and is now the variable \$\{GH_TOKEN\}/,
    );
    assert.match(said, /"asks" stays where it is/);
    const project = imported(files);
    assert.deepEqual(source(project), {
      gh: { command: 'gh', env: { GH_TOKEN: '${GH_TOKEN}' }, cursor: { envFile: '.env' } },
      db: { command: 'db', cursor: { command: 'db2' } },
      web: { url: 'https://h', headers: { Authorization: 'Bearer ${WEB}' } },
    });
    assert.deepEqual(
      Object.values(project.tree()).filter((text) => text.includes('ghp_')),
      [],
    );
    assert.match(project.read('.cursor/mcp.json'), /\/\* note \*\//);
    assert.match(project.expect(0, 'restore'), /\.mcp\.json/);
    project.expect(0, 'disable mcp');
    assert.deepEqual(project.outputsWith('"command"'), ['.vscode/mcp.json']);
  });

  it('names that become one are an error, or a warning where the servers are equal', () => {
    const project = Folder.project(['claude', 'cursor'], {
      'mcp.yaml': 'servers:\n  a-b: { command: x }\n  a.b: { command: x }\n',
    });
    assert.match(project.expect(0, 'sync'), /\.mcp\.json:1: mcp\/a\.b and mcp\/a-b are one server here/);
    assert.equal(project.problems('collision').length, 1);
    assert.match(
      project.edit('.ruledeck/mcp.yaml', 'x', 'y').expect(1, 'sync'),
      /mcp\.yaml:3: "mcpServers\.a-b" in \.mcp\.json is also set by mcp\/a-b/,
    );
  });

  it('a pasted "disabled" is the toggle, in any spelling', () => {
    const project = Folder.project(['claude'], {
      'mcp.yaml':
        'servers:\n  a: { command: x, disabled: true }\n  b: { command: y, disabled: false }\n  c: { command: z, Disabled: yes }\n',
    });
    project.expect(0, 'enable mcp/a');
    project.expect(0, 'disable mcp/b');
    assert.deepEqual(Object.keys(project.json('.mcp.json').mcpServers), ['a']);
  });

  it('a server that was imported as off is on once it is enabled', () => {
    const project = imported({
      '.cursor/mcp.json': '{ "mcpServers": { "a": { "command": "x", "enabled": false, "disabled": true } } }',
    });
    project.expect(0, 'enable mcp/a');
    assert.deepEqual(project.json('.cursor/mcp.json').mcpServers, { a: { command: 'x' } });
  });

  it('says where a server leaks to another agent', () => {
    const project = Folder.project(['claude', 'copilot'], {
      'mcp.yaml': 'servers:\n  a: { command: x, targets: [claude] }\n',
    });
    assert.match(project.problems('leak')[0].message, /GitHub Copilot through \.mcp\.json/);
  });
});
