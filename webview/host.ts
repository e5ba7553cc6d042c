import type { HostMessage, Intent } from '../src/model/protocol';

/** The state that survives when the page is hidden, which destroys the page. */
export interface ViewState {
  filter: string;
  onlyDrift: boolean;
  /** Rows that the user opened or closed, by key. */
  expanded: Record<string, boolean>;
  /** Rows that show their changed lines. */
  showingChanges: string[];
  active?: string;
  scrollTop: number;
}

const api = acquireVsCodeApi<ViewState>();

export const view: ViewState = api.getState() ?? {
  filter: '',
  onlyDrift: false,
  expanded: {},
  showingChanges: [],
  scrollTop: 0,
};

export function updateView(change: Partial<ViewState>): void {
  api.setState(Object.assign(view, change));
}

export function send(intent: Intent): void {
  api.postMessage(intent);
}

export function onMessage(receive: (message: HostMessage) => void): void {
  window.addEventListener('message', (event: MessageEvent<HostMessage>) => receive(event.data));
}
