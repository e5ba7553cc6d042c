// How to point each real agent program at a mock model, without a login.

export interface Setting {
  url: string;
  home: string;
  root: string;
  prompt: string;
}

export interface ToolCall {
  name: string;
  args: Record<string, unknown>;
}

interface Launch {
  env: Record<string, string>;
  homeFiles: Record<string, unknown>;
  /** Arguments of a run that has to come first. */
  setup?: string[];
  args: string[];
  /** Arguments that let tools run without a question. A project's deny rules still apply. */
  allowTools?: string[];
  /** How a user accepts a project's servers and hooks: with a run that comes first, or with arguments. */
  approve?: { setup?: string[]; args?: string[] };
  read(file: string): ToolCall;
  shell(command: string): ToolCall;
}

const KEY = 'dummy-key';
const QUIET = { privacy: { usageStatisticsEnabled: false }, telemetry: { enabled: false } };

/** OpenCode takes the name of a slash command as an option. */
function opencodePrompt(prompt: string) {
  const [first, ...rest] = prompt.split(' ');
  return first.startsWith('/') ? ['--command', first.slice(1), ...rest] : [prompt];
}

/** By target id. */
export const PROGRAMS: Record<string, { command: string; launch(setting: Setting): Launch }> = {
  claude: {
    command: 'claude',
    launch: ({ url, root, prompt }) => ({
      env: {
        ANTHROPIC_BASE_URL: url,
        ANTHROPIC_API_KEY: KEY,
        DISABLE_AUTOUPDATER: '1',
        DISABLE_TELEMETRY: '1',
        CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      },
      homeFiles: { '.claude.json': { projects: { [root]: { hasTrustDialogAccepted: true } } } },
      args: ['-p', prompt],
      allowTools: ['--allowedTools', 'Bash,Edit,Write'],
      read: (file) => ({ name: 'Read', args: { file_path: file } }),
      shell: (command) => ({ name: 'Bash', args: { command } }),
    }),
  },
  codex: {
    command: 'codex',
    launch: ({ url, root, prompt }) => ({
      env: { MOCK_KEY: KEY },
      homeFiles: {
        '.codex/config.toml': `
          model = "mock"
          model_provider = "mock"
          check_for_update_on_startup = false
          analytics.enabled = false
          features.plugins = false
          model_providers.mock = { name = "mock", base_url = "${url}/v1", env_key = "MOCK_KEY" }
          projects.${JSON.stringify(root)}.trust_level = "trusted"`,
      },
      args: ['exec', prompt],
      allowTools: ['--sandbox', 'workspace-write'],
      approve: { args: ['--dangerously-bypass-hook-trust'] },
      read: (file) => ({ name: 'exec_command', args: { cmd: `cat ${JSON.stringify(file)}` } }),
      shell: (command) => ({ name: 'exec_command', args: { cmd: command } }),
    }),
  },
  gemini: {
    command: 'gemini',
    launch: ({ url, root, prompt }) => ({
      env: { GOOGLE_GEMINI_BASE_URL: url, GEMINI_API_KEY: KEY },
      homeFiles: {
        '.gemini/settings.json': {
          ...QUIET,
          security: { auth: { selectedType: 'gemini-api-key' } },
          general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
        },
        '.gemini/trustedFolders.json': { [root]: 'TRUST_FOLDER' },
      },
      args: ['-m', 'gemini-2.5-pro', '-p', prompt],
      allowTools: ['--approval-mode', 'yolo'],
      read: (file) => ({ name: 'read_file', args: { file_path: file } }),
      shell: (command) => ({ name: 'run_shell_command', args: { command } }),
    }),
  },
  qwen: {
    command: 'qwen',
    launch: ({ url, prompt }) => ({
      env: { OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: KEY, OPENAI_MODEL: 'mock' },
      homeFiles: {
        '.qwen/settings.json': {
          ...QUIET,
          security: { auth: { selectedType: 'openai' } },
          general: { enableAutoUpdate: false },
          memory: { enableManagedAutoMemory: false },
        },
      },
      args: ['-p', prompt],
      allowTools: ['--approval-mode', 'yolo'],
      approve: { setup: ['mcp', 'approve', '--all'] },
      read: (file) => ({ name: 'read_file', args: { file_path: file } }),
      shell: (command) => ({ name: 'run_shell_command', args: { command } }),
    }),
  },
  opencode: {
    command: 'opencode',
    launch: ({ url, prompt }) => ({
      env: {
        OPENCODE_DISABLE_AUTOUPDATE: '1',
        OPENCODE_DISABLE_MODELS_FETCH: '1',
        OPENCODE_DISABLE_LSP_DOWNLOAD: '1',
        OPENCODE_DISABLE_DEFAULT_PLUGINS: '1',
        npm_config_offline: 'true',
      },
      homeFiles: {
        '.config/opencode/opencode.json': {
          model: 'mock/mock',
          share: 'disabled',
          provider: {
            mock: {
              npm: '@ai-sdk/openai-compatible',
              options: { baseURL: `${url}/v1`, apiKey: KEY },
              models: { mock: {} },
            },
          },
        },
      },
      args: ['run', '--title', 'probe', ...opencodePrompt(prompt)],
      read: (file) => ({ name: 'read', args: { filePath: file } }),
      shell: (command) => ({ name: 'bash', args: { command, description: 'probe' } }),
    }),
  },
  copilot: {
    command: 'copilot',
    launch: ({ url, root, prompt }) => ({
      env: {
        COPILOT_PROVIDER_BASE_URL: `${url}/v1`,
        COPILOT_PROVIDER_API_KEY: KEY,
        COPILOT_MODEL: 'mock',
        COPILOT_OFFLINE: 'true',
        COPILOT_AUTO_UPDATE: 'false',
      },
      homeFiles: { '.copilot/config.json': { trustedFolders: [root] } },
      args: ['-p', prompt],
      allowTools: ['--allow-all-tools'],
      read: (file) => ({ name: 'view', args: { path: file } }),
      shell: (command) => ({ name: 'bash', args: { command, description: 'probe' } }),
    }),
  },
  cline: {
    command: 'cline',
    launch: ({ url, prompt }) => ({
      env: { CLINE_NO_AUTO_UPDATE: '1', CLINE_TELEMETRY_DISABLED: '1', CLINE_SESSION_BACKEND_MODE: 'local' },
      homeFiles: { '.cline/data/settings/global-settings.json': { telemetryOptOut: true } },
      setup: ['auth', '-p', 'openai-compatible', '-k', KEY, '-m', 'mock', '-b', `${url}/v1`],
      args: ['--act', '--auto-approve', 'true', prompt],
      read: (file) => ({ name: 'read_files', args: { files: [{ path: file }] } }),
      shell: (command) => ({ name: 'run_commands', args: { commands: [command] } }),
    }),
  },
  continue: {
    command: 'cn',
    launch: ({ url, home, prompt }) => ({
      env: { CONTINUE_CLI_ENABLE_TELEMETRY: '0', CONTINUE_METRICS_ENABLED: '0' },
      homeFiles: {
        '.continue/config.yaml': {
          name: 'mock',
          version: '1.0.0',
          schema: 'v1',
          models: [{ name: 'mock', provider: 'openai', model: 'mock', apiBase: `${url}/v1`, apiKey: KEY }],
        },
      },
      args: ['--config', `${home}/.continue/config.yaml`, '-p', prompt],
      allowTools: ['--allow', 'Bash'],
      read: (file) => ({ name: 'Read', args: { filepath: file } }),
      shell: (command) => ({ name: 'Bash', args: { command } }),
    }),
  },
};
