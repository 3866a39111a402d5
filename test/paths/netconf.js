/** Topology, tunnels and policies as XML, written from plain objects, and their state. */
const OURS = 'urn:sr-agent:yang:sr-agent-';
const IETF = 'urn:ietf:params:xml:ns:yang:ietf-';
const NAMESPACES = {
  topology: `${OURS}topology`,
  paths: `${OURS}paths`,
  links: `${OURS}links`,
  sids: `${OURS}sids`,
  forwarding: `${OURS}forwarding`,
  spring: `${IETF}spring`,
  interfaces: `${IETF}interfaces`,
};

/** An array is a list, `short:name` starts a namespace, and `$` is an edit's operation. */
export function xml(members) {
  const element = (qualified, value) => {
    const [name, short] = qualified.split(':').reverse();
    const { $, ...content } = typeof value === 'object' ? value : {};
    const attributes = (short ? ` xmlns="${NAMESPACES[short]}"` : '') + ($ ? ` nc:operation="${$}"` : '');
    return `<${name}${attributes}>${typeof value === 'object' ? xml(content) : value}</${name}>`;
  };
  return Object.entries(members)
    .flatMap(([name, values]) => [values ?? []].flat().map((value) => element(name, value)))
    .join('');
}

export const list = (value) => [value ?? []].flat();
export const topology = (members) => xml({ 'topology:topology': members });
export const tunnel = (name, members) => xml({ 'spring:tunnel': { name, ...members } });
export const policy = (name, members) => xml({ 'paths:policies': { policy: { name, ...members } } });
export const segments = (...items) => ({ segment: items.map((item, at) => ({ position: at + 1, ...item })) });
export const enabled = (name, value) => xml({ 'interfaces:interfaces': { interface: { name, enabled: value } } });

/** As `interface:label,label`. */
export const hops = (entries) => list(entries).map((hop) => `${hop.interface}:${list(hop.labels)}`);

export const tunnelState = async (client, name) => (await client.get(tunnel(name))).data.tunnel.state;

export async function labelEntry(client, label) {
  return (await client.get(xml({ 'paths:label-table': { entry: { label } } }))).all('label-table/entry')[0];
}

/** The next `count` events of tunnels, in words. */
export async function tunnelEvents(notifications, count) {
  const events = [];
  while (events.length < count) {
    for (const { name, ...event } of list((await notifications.next('tunnels-event')).data.tunnel)) {
      const [[kind, change]] = Object.entries(event);
      events.push(change ? `${name} ${kind} ${change.from}>${change.to}` : `${name} ${kind}`);
    }
  }
  return events;
}
