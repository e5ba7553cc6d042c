import { ADOPTION, ADOPTIONS, type FleetReport, type RepositoryReport } from '../model/fleet';
import { compareText } from '../model/paths';
import { listOf } from '../model/phrases';

// One static page with no script. Everything from a report is escaped where it is put in.

const escaped = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const COLOURS = {
  current: ['#1a7f37', '#56d364'],
  pending: ['#0969da', '#79c0ff'],
  behind: ['#7d4e00', '#e3b341'],
  drifted: ['#8250df', '#d2a8ff'],
  failed: ['#cf222e', '#ff7b72'],
};
const colours = (theme: 0 | 1): string =>
  ADOPTIONS.map((state) => `.${state} { --tone: ${COLOURS[state][theme] ?? ''} }`).join(' ');
const STYLE = `
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; background: Canvas; color: CanvasText }
body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
${colours(0)} @media (prefers-color-scheme: dark) { ${colours(1)} }
.bar { display: flex; gap: 2px; height: 12px } .bar span { flex: 1; background: var(--tone) }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); gap: 1rem } dd { margin: 0; font-size: 13px }
dt, .state { color: var(--tone); font-weight: 600; white-space: nowrap } dt b { font-size: 2rem; margin-right: .3rem }
table { width: 100%; border-collapse: collapse; margin-top: 2rem } thead th { font-size: 13px }
th, td { text-align: left; vertical-align: top; padding: .4rem 1rem .4rem 0; border-bottom: 1px solid #8884; overflow-wrap: anywhere }
th { min-width: 5rem } code { white-space: nowrap }`;

/** A shard that died has left no report, and its repositories would be missed. */
export function missingShards(reports: FleetReport[]): number[] {
  const total = Math.min(1000, Math.max(0, ...reports.map(({ shard }) => shard[1])));
  return Array.from({ length: total }, (_none, index) => index + 1).filter(
    (number) => !reports.some(({ shard }) => shard[0] === number),
  );
}

export function adoptionPage(reports: FleetReport[]): string {
  const urgency = ({ state }: RepositoryReport): number => -ADOPTIONS.indexOf(state);
  const all = reports
    .flatMap(({ repositories }) => repositories)
    .sort((a, b) => urgency(a) - urgency(b) || compareText(a.name, b.name));
  const amounts = ADOPTIONS.map((state) => ({
    state,
    amount: all.filter((each) => each.state === state).length,
  }));
  const missing = missingShards(reports).map(String);
  return `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Agent rules: adoption</title>
<style>${STYLE}</style>
<main>
<h1>Agent rules: ${amounts[0]?.amount ?? 0} of ${all.length} current</h1>
${missing.length > 0 ? `<p class="failed"><strong class="state">Incomplete:</strong> there is no report of shard ${listOf(missing)}.</p>` : ''}
<div class="bar" aria-hidden="true">${amounts.map(({ state, amount }) => (amount > 0 ? `<span class="${state}" style="flex: ${amount}"></span>` : '')).join('')}</div>
<dl>${amounts.map(({ state, amount }) => `<div class="${state}"><dt><b>${amount}</b> ${state}</dt><dd>${ADOPTION[state]}</dd></div>`).join('\n')}</dl>
<table>
<thead><tr><th>Repository</th><th>State</th><th>Packs</th><th>Note</th></tr></thead>
<tbody>
${all.map(rowOf).join('\n')}
</tbody>
</table>
</main>
</html>
`;
}

function rowOf({ name, state, packs, detail = '', request = '' }: RepositoryReport): string {
  const versions = packs.map(
    ({ name: pack, has, latest }) =>
      `${escaped(pack)} <code>${escaped(has === latest ? latest : `${has ?? 'none'} → ${latest}`)}</code>`,
  );
  const link = /^https?:\/\//.test(request)
    ? ` <a href="${escaped(request)}" rel="noreferrer">Request</a>`
    : '';
  return `<tr class="${state}"><th scope="row"><bdi>${escaped(name)}</bdi></th><td class="state">${state}</td><td>${versions.join('<br>')}</td><td><bdi>${escaped(detail)}</bdi>${link}</td></tr>`;
}
