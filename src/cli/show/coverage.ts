/** What `show conflicts` takes from the audit, which may lag behind the SID database. */
import { extentOf } from '../audit/text.js';
import type { Entry } from './entry.js';
import { BLIND, blindness } from './instances.js';

export const AUDIT_PATHS = ['audit/coverage', 'audit/verdict/status'] as const;

const isBehind = (data: Entry): boolean => data.text('audit/verdict/status') === 'judging';
/** What BGP-LS brings has a SID database of its own. */
function isSplit(data: Entry): boolean {
  const ways = new Set(data.texts('audit/coverage/scope/via'));
  return ways.has('bgp-ls') && ways.size > 1;
}

export const SID_BLIND = [BLIND, 'bgp-ls/state/blind'] as const;

export const sidBlindness = (data: Entry): string[] => [
  ...blindness(data),
  ...data.texts('bgp-ls/state/blind').map((reason) => `BGP-LS is blind: ${reason}`),
];

export function covered(data: Entry): string[] {
  const [routers = 0, sids = 0] = [data.number('audit/coverage/routers'), data.number('audit/coverage/sids')];
  if (routers === 0 || isSplit(data)) return [];
  const isAlone = data.texts('audit/coverage/scope/via').every((via) => via === 'configuration');
  const extent = isAlone ? "only this node's own configuration" : extentOf({ routers, sids });
  return [
    `That covers ${extent}${isBehind(data) ? ', as last counted' : ''}. sr-agent audit looks for more kinds of fault.`,
  ];
}

/** The blindness of an IGP or of BGP-LS is told from its own state, which does not lag. */
export function auditWarnings(data: Entry): string[] {
  const reasons = isBehind(data) || sidBlindness(data).length > 0 ? [] : data.texts('audit/coverage/blind');
  const warnings = reasons.map((reason) => `the audit is blind: ${reason}`);
  if (isSplit(data))
    warnings.push(
      'the SIDs that BGP-LS brings are compared only with each other here; sr-agent audit judges all together',
    );
  return warnings;
}
