/** Interfaces, links and the ports of applications as XML, and their state as plain objects. */
const YANG = 'urn:ietf:params:xml:ns:yang';

const leaves = (members) =>
  Object.entries(members)
    .flatMap(([name, values]) => [values].flat().map((value) => `<${name}>${value}</${name}>`))
    .join('');

export const interfaces = (...entries) =>
  `<interfaces xmlns="${YANG}:ietf-interfaces">${entries.join('')}</interfaces>`;

export const iface = (name, ...parts) =>
  `<interface><name>${name}</name><type xmlns:t="${YANG}:iana-if-type">t:other</type>${parts.join('')}</interface>`;

export const link = (kind, members = {}) =>
  `<link xmlns="urn:sr-agent:yang:sr-agent-links">${leaves({ [kind]: leaves(members) })}</link>`;

export const udp = (local, remote, more) => link('udp', { 'local-address': local, 'remote-address': remote, ...more });

export function ip(prefix, more = '') {
  const [address, length] = prefix.split('/');
  const name = address.includes(':') ? 'ipv6' : 'ipv4';
  return `<${name} xmlns="${YANG}:ietf-ip">${more}<address>${leaves({ ip: address, 'prefix-length': length })}</address></${name}>`;
}

export const gateway = (kind, members) =>
  `<forwarding xmlns="urn:sr-agent:yang:sr-agent-forwarding">${leaves({ [kind]: leaves(members) })}</forwarding>`;

export const rows = async (client, path) => (await client.get(`/${path}`)).all(path);

export const stateOf = async (client, name, top = 'interfaces') =>
  (await client.get(`/${top}/interface[name='${name}']`)).all(`${top}/interface`)[0];

/** The counters that are not zero. */
export async function dropsOf(client) {
  const drops = (await rows(client, 'forwarding/drops/drop')).filter(({ packets }) => packets !== '0');
  return Object.fromEntries(drops.map(({ reason, packets }) => [reason, Number(packets)]));
}
