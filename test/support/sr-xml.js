/** Segment routing configuration in either model set, from the same arguments. */
const YANG = 'urn:ietf:params:xml:ns:yang:';
export const SPRING = `xmlns="${YANG}ietf-spring"`;
export const SIDS = 'xmlns="urn:sr-agent:yang:sr-agent-sids"';

const operation = (name) => (name ? ` nc:operation="${name}"` : '');
const leaf = (name, value) => (value === undefined ? '' : `<${name}>${value}</${name}>`);
const bounds = (name, ranges) =>
  ranges
    .map(([lower, upper]) => `<${name}>${leaf('lower-bound', lower)}${leaf('upper-bound', upper)}</${name}>`)
    .join('');
const ALGORITHM = `<algorithm xmlns:c="${YANG}ietf-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm>`;
const algorithmOf = (flexAlgo) =>
  flexAlgo
    ? `<algorithm xmlns:a="urn:sr-agent:yang:sr-agent-algorithms">a:flex-algo-${flexAlgo}</algorithm>`
    : ALGORITHM;

export const rfc = {
  wrap: (...parts) =>
    `<routing xmlns="${YANG}ietf-routing"><segment-routing xmlns="${YANG}ietf-segment-routing">` +
    `<sr-mpls xmlns="${YANG}ietf-segment-routing-mpls">${parts.join('')}</sr-mpls></segment-routing></routing>`,
  srgb: (...ranges) => `<srgb>${bounds('srgb', ranges)}</srgb>`,
  srlb: (...ranges) => `<srlb>${bounds('srlb', ranges)}</srlb>`,
  entry: (prefix, sid, range, edit) =>
    `<mapping-entry${operation(edit)}>${leaf('prefix', prefix)}${ALGORITHM}${leaf('start-sid', sid)}${leaf('range', range)}</mapping-entry>`,
  mappings: (...entries) =>
    `<bindings><mapping-server><policy><name>p</name><entries>${entries.join('')}</entries></policy></mapping-server></bindings>`,
  connected: (prefix, sid, more = '', flexAlgo) =>
    `<bindings><connected-prefix-sid-map><connected-prefix-sid>${leaf('prefix', prefix)}${algorithmOf(flexAlgo)}` +
    `${leaf('start-sid', sid)}${more}</connected-prefix-sid></connected-prefix-sid-map></bindings>`,
  blocks: 'routing/segment-routing/sr-mpls/label-blocks',
  sids: 'routing/segment-routing/sr-mpls/sid-db/sid',
};

export const draft = {
  instance: (name, ...parts) =>
    `<routing xmlns="${YANG}ietf-routing"><routing-instance><name>${name}</name>` +
    `<segment-routing xmlns="${YANG}ietf-segment-routing">${parts.join('')}</segment-routing></routing-instance></routing>`,
  wrap: (...parts) => draft.instance('default', ...parts),
  srgb: (...ranges) => bounds('srgb', ranges),
  entry: (prefix, sid, range, edit) =>
    `<mapping-entry${operation(edit)}>${leaf('prefix', prefix)}${leaf('start-sid', sid)}${leaf('range', range)}</mapping-entry>`,
  mappings(...entries) {
    const family = (name, wanted) =>
      `<${name}>${entries.filter((entry) => /::/.test(entry) === wanted).join('')}</${name}>`;
    return `<bindings><mapping-server>${family('ipv4', false)}${family('ipv6', true)}</mapping-server></bindings>`;
  },
  blocks: 'routing-state/routing-instance/segment-routing/label-blocks',
  sids: 'routing-state/routing-instance/segment-routing/global-sid-list/sid',
};

/** The entries of the list at a path of names, read with a filter for just that list. */
export async function rows(client, path) {
  return (await client.get(`/${path}`)).all(path);
}
