import type { Reporter } from '../copy';
import type { Tree } from '../tree';
import { copyingAgentSync, linkingAgentSync } from './agentsync';
import { aiRulez } from './ai-rulez';
import type { Found, Peer } from './common';
import { ruler } from './ruler';
import { rulesync } from './rulesync';

export const PEERS: Peer[] = [rulesync, ruler, aiRulez, linkingAgentSync, copyingAgentSync];

export const PEER_IDS: string[] = [...new Set(PEERS.map(({ id }) => id))];

export function findPeers(tree: Tree, report: Reporter): (Found & Pick<Peer, 'id' | 'name'>)[] {
  return PEERS.flatMap((peer) => {
    const found = peer.read(tree, report);
    const copies = found?.copies.filter(({ kind, body }) => kind === 'skill' || body !== '') ?? [];
    return found ? [{ ...found, copies, id: peer.id, name: peer.name }] : [];
  });
}
