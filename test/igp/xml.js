/** IGP configuration as XML, in the rfc set unless a name says otherwise. */
const YANG = 'urn:ietf:params:xml:ns:yang:';
export const ns = (module) => `xmlns="${YANG}${module}"`;
export const settings = (content) => `<igp xmlns="urn:sr-agent:yang:sr-agent-igp">${content}</igp>`;
export const routing = (content) => `<routing ${ns('ietf-routing')}>${content}</routing>`;
export const routerId = (id) => routing(`<router-id>${id}</router-id>`);
export const algorithm = (name, leaf = 'crypto-algorithm') =>
  `<${leaf} xmlns:k="${YANG}ietf-key-chain">k:${name}</${leaf}>`;

/** `types` has the type of each interface, by its name. */
export function interfaces(types, more = () => '') {
  const entries = Object.entries(types).map(
    ([name, type]) =>
      `<interface><name>${name}</name><type xmlns:t="${YANG}iana-if-type">t:${type}</type>${more(name)}</interface>`,
  );
  return `<interfaces ${ns('ietf-interfaces')}>${entries.join('')}</interfaces>`;
}

export function keyChain(name, keys) {
  const entries = keys.map(
    ([id, hash, secret]) =>
      `<key><key-id>${id}</key-id>${algorithm(hash)}<key-string><keystring>${secret}</keystring></key-string></key>`,
  );
  return `<key-chains ${ns('ietf-key-chain')}><key-chain><name>${name}</name>${entries.join('')}</key-chain></key-chains>`;
}

export const circuit = (name, more = '') =>
  `<interface><name>${name}</name><interface-type>point-to-point</interface-type>${more}</interface>`;

export function protocol(module, type, name, content) {
  const identity = `<type xmlns:p="${YANG}${module}">p:${type}</type>`;
  return routing(
    `<control-plane-protocols><control-plane-protocol>${identity}<name>${name}</name>${content}` +
      '</control-plane-protocol></control-plane-protocols>',
  );
}

/** For each protocol: an instance, its interfaces, and its segment routing. Each part can be merged by itself. */
export const isis = {
  instance: (content, name = 'core') =>
    protocol(
      'ietf-isis',
      'isis',
      name,
      `<isis ${ns('ietf-isis')}><area-address>49.0001</area-address>${content}</isis>`,
    ),
  interfaces: (...entries) => `<interfaces>${entries.join('')}</interfaces>`,
  sr: (more = '') => `<segment-routing ${ns('ietf-isis-sr-mpls')}><enabled>true</enabled>${more}</segment-routing>`,
  fast: '<hello-interval><value>1</value></hello-interval><lsp-retransmit-interval>1</lsp-retransmit-interval>',
};

export const ospf = {
  instance: (content, name = 'core') =>
    protocol('ietf-ospf', 'ospfv2', name, `<ospf ${ns('ietf-ospf')}>${content}</ospf>`),
  area: (content, id = '0.0.0.0') => `<areas><area><area-id>${id}</area-id>${content}</area></areas>`,
  interfaces: (...entries) =>
    ospf.area(`<segment-routing ${ns('ietf-ospf-sr-mpls')}/><interfaces>${entries.join('')}</interfaces>`),
  sr: (more = '') => `<segment-routing ${ns('ietf-ospf-sr-mpls')}><enabled>true</enabled>${more}</segment-routing>`,
  fast: '<hello-interval>1</hello-interval><dead-interval>4</dead-interval><retransmit-interval>1</retransmit-interval>',
};

export const advertise = (policy) => `<bindings><advertise><policies>${policy}</policies></advertise></bindings>`;

export const ospfv3 = {
  ...ospf,
  instance: (content, name = 'core') =>
    protocol('ietf-ospf', 'ospfv3', name, `<ospf ${ns('ietf-ospf')}>${content}</ospf>`),
};
