/** What `show conflicts` takes from the audit, which may lag behind the SID database. */
import { extentOf } from '../audit/text.js';
import type { Entry } from './entry.js';
import { blindness } from './instances.js';

export const AUDIT_PATHS = ['audit/coverage', 'audit/verdict/status'] as const;

const isBehind = (data: Entry): boolean => data.text('audit/verdict/status') === 'judging';
const hasBgpLs = (data: Entry): boolean => data.texts('audit/coverage/scope/via').includes('bgp-ls');

export function covered(data: Entry): string[] {
  const [routers = 0, sids = 0] = [data.number('audit/coverage/routers'), data.number('audit/coverage/sids')];
  if (routers === 0 || hasBgpLs(data)) return [];
  const isAlone = data.texts('audit/coverage/scope/via').every((via) => via === 'configuration');
  const extent = isAlone ? "only this node's own configuration" : extentOf({ routers, sids });
  return [
    `That covers ${extent}${isBehind(data) ? ', as last counted' : ''}. sr-agent audit looks for more kinds of fault.`,
  ];
}

/** An IGP's blindness is told from its own state, which does not lag. */
export function auditWarnings(data: Entry): string[] {
  const reasons = isBehind(data) || blindness(data).length > 0 ? [] : data.texts('audit/coverage/blind');
  const warnings = reasons.map((reason) => `the audit is blind: ${reason}`);
  if (hasBgpLs(data)) warnings.push('the SIDs that BGP-LS brings are not among these; sr-agent audit judges them');
  return warnings;
}
