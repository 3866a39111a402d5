/** The ids that a lab's file gives a node in place of those that come from its address. */
import ipaddr from 'ipaddr.js';
import type { Igp, NodePlan } from './plan.js';
import type { Field } from './yaml.js';

export function routerIdIn(field: Field): string {
  const text = field.text();
  if (ipaddr.IPv4.isValidFourPartDecimal(text) && text !== '0.0.0.0') return text;
  return field.fail(`${JSON.stringify(text)} is no router id, such as 192.0.2.1`);
}

export function systemIdIn(field: Field): string {
  const text = field.text().toLowerCase();
  if (/^[\da-f]{4}(\.[\da-f]{4}){2}$/.test(text)) return text;
  return field.fail(`${JSON.stringify(field.text())} is no system id, such as 0000.0000.0001`);
}

/** IS-IS tells routers apart by their system ids, so there a router id may be planted twice. */
export function checkIds(node: NodePlan, others: readonly NodePlan[], igp: Igp): void {
  for (const { name, routerId, systemId } of others) {
    if (systemId !== undefined && systemId === node.systemId)
      node.source.fail(`${name} already has the system id ${systemId}`);
    const hint = igp === 'isis' ? '; to share it, give each a system-id' : '';
    if (routerId === node.routerId && (systemId === undefined || node.systemId === undefined))
      node.source.fail(`${name} already has the router id ${routerId}${hint}`);
  }
}
