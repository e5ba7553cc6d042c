// How to point each real agent program at a mock model, without a login.

export interface Setting {
  url: string;
  home: string;
  root: string;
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
  read(file: string): ToolCall;
}

const KEY = 'dummy-key';
const PROMPT = 'hello there';
const QUIET = { privacy: { usageStatisticsEnabled: false }, telemetry: { enabled: false } };

/** By target id. */
export const PROGRAMS: Record<string, { command: string; launch(setting: Setting): Launch }> = {
  claude: {
    command: 'claude',
    launch: ({ url, root }) => ({
      env: {
        ANTHROPIC_BASE_URL: url,
        ANTHROPIC_API_KEY: KEY,
        DISABLE_AUTOUPDATER: '1',
        DISABLE_TELEMETRY: '1',
        CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      },
      homeFiles: { '.claude.json': { projects: { [root]: { hasTrustDialogAccepted: true } } } },
      args: ['-p', PROMPT],
      read: (file) => ({ name: 'Read', args: { file_path: file } }),
    }),
  },
  codex: {
    command: 'codex',
    launch: ({ url, root }) => ({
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
      args: ['exec', PROMPT],
      read: (file) => ({ name: 'exec_command', args: { cmd: `cat ${JSON.stringify(file)}` } }),
    }),
  },
  gemini: {
    command: 'gemini',
    launch: ({ url, root }) => ({
      env: { GOOGLE_GEMINI_BASE_URL: url, GEMINI_API_KEY: KEY },
      homeFiles: {
        '.gemini/settings.json': {
          ...QUIET,
          security: { auth: { selectedType: 'gemini-api-key' } },
          general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
        },
        '.gemini/trustedFolders.json': { [root]: 'TRUST_FOLDER' },
      },
      args: ['-m', 'gemini-2.5-pro', '-p', PROMPT],
      read: (file) => ({ name: 'read_file', args: { file_path: file } }),
    }),
  },
  qwen: {
    command: 'qwen',
    launch: ({ url }) => ({
      env: { OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: KEY, OPENAI_MODEL: 'mock' },
      homeFiles: {
        '.qwen/settings.json': {
          ...QUIET,
          security: { auth: { selectedType: 'openai' } },
          general: { enableAutoUpdate: false },
          memory: { enableManagedAutoMemory: false },
        },
      },
      args: ['-p', PROMPT],
      read: (file) => ({ name: 'read_file', args: { file_path: file } }),
    }),
  },
  opencode: {
    command: 'opencode',
    launch: ({ url }) => ({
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
      args: ['run', '--title', 'probe', PROMPT],
      read: (file) => ({ name: 'read', args: { filePath: file } }),
    }),
  },
  copilot: {
    command: 'copilot',
    launch: ({ url, root }) => ({
      env: {
        COPILOT_PROVIDER_BASE_URL: `${url}/v1`,
        COPILOT_PROVIDER_API_KEY: KEY,
        COPILOT_MODEL: 'mock',
        COPILOT_OFFLINE: 'true',
        COPILOT_AUTO_UPDATE: 'false',
      },
      homeFiles: { '.copilot/config.json': { trustedFolders: [root] } },
      args: ['-p', PROMPT],
      read: (file) => ({ name: 'view', args: { path: file } }),
    }),
  },
  cline: {
    command: 'cline',
    launch: ({ url }) => ({
      env: { CLINE_NO_AUTO_UPDATE: '1', CLINE_TELEMETRY_DISABLED: '1', CLINE_SESSION_BACKEND_MODE: 'local' },
      homeFiles: { '.cline/data/settings/global-settings.json': { telemetryOptOut: true } },
      setup: ['auth', '-p', 'openai-compatible', '-k', KEY, '-m', 'mock', '-b', `${url}/v1`],
      args: ['--act', '--auto-approve', 'true', PROMPT],
      read: (file) => ({ name: 'read_files', args: { files: [{ path: file }] } }),
    }),
  },
  continue: {
    command: 'cn',
    launch: ({ url, home }) => ({
      env: { CONTINUE_CLI_ENABLE_TELEMETRY: '0', CONTINUE_METRICS_ENABLED: '0' },
      homeFiles: {
        '.continue/config.yaml': {
          name: 'mock',
          version: '1.0.0',
          schema: 'v1',
          models: [{ name: 'mock', provider: 'openai', model: 'mock', apiBase: `${url}/v1`, apiKey: KEY }],
        },
      },
      args: ['--config', `${home}/.continue/config.yaml`, '-p', PROMPT],
      read: (file) => ({ name: 'Read', args: { filepath: file } }),
    }),
  },
};
