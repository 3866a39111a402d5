/** RFC 6241 §8.1: what we offer, and what a client's hello must hold. */
import { NETCONF } from '../common/namespaces.js';
import type { Library } from '../management/index.js';
import type { Module } from '../yang/index.js';
import type { Framing } from './framing.js';
import { BASE_1_0, BASE_1_1 } from './namespaces.js';
import { element, leaf } from './xml/print.js';
import { childOf, childrenOf, type XmlElement } from './xml/tree.js';

const CAPABILITY = 'urn:ietf:params:netconf:capability:';

/** The capabilities that each feature of ietf-netconf stands for. Each 1.1 includes its 1.0, which old clients seek. */
const VERSIONS: Readonly<Record<string, readonly string[]>> = {
  'confirmed-commit': ['1.0', '1.1'],
  validate: ['1.0', '1.1'],
};

export function capabilitiesOf({ modules, contentId }: Library): string[] {
  const implemented = modules.filter((module) => module.implemented);
  const features = implemented.find(({ name }) => name === 'ietf-netconf')?.features ?? [];
  const library = implemented.find(({ name }) => name === 'ietf-yang-library')?.revision;
  const names = [
    ...features.flatMap((feature) => (VERSIONS[feature] ?? ['1.0']).map((version) => `${feature}:${version}`)),
    'with-defaults:1.0?basic-mode=explicit&also-supported=report-all,report-all-tagged,trim',
    'with-operational-defaults:1.0',
    'notification:1.0',
    'interleave:1.0',
    `yang-library:1.0?revision=${library}&module-set-id=${contentId}`,
    `yang-library:1.1?revision=${library}&content-id=${contentId}`,
  ];
  // RFC 7950 §5.6.4: YANG 1.1 modules are announced by yang-library alone.
  const announced = implemented.filter(({ yangVersion }) => yangVersion === '1');
  return [BASE_1_0, BASE_1_1, ...names.map((name) => CAPABILITY + name), ...announced.map(moduleCapability)];
}

/** RFC 6020 §5.6.4. */
function moduleCapability({ namespace, name, revision, features, deviations }: Module): string {
  const parameters = { module: name, revision, features: features.join(), deviations: deviations.join() };
  const given = Object.entries(parameters).filter(([, value]) => value);
  return `${namespace}?${given.map(([parameter, value]) => `${parameter}=${value}`).join('&')}`;
}

export function printHello(capabilities: readonly string[], sessionId?: number): string {
  const list = element('capabilities', capabilities.map((uri) => leaf('capability', uri)).join(''));
  return element('hello', list + leaf('session-id', sessionId), { xmlns: NETCONF });
}

export function capabilitiesIn(hello: XmlElement): string[] {
  return childrenOf(childOf(hello, 'capabilities'), 'capability').map(({ text }) => text.trim());
}

/** The framing that a client's first message settles, or what is wrong with it. */
export function judgeHello(hello: XmlElement): { framing: Framing } | { fault: string } {
  if (hello.name !== 'hello') return { fault: `the first message must be <hello>, not <${hello.name}>` };
  if (hello.namespace !== NETCONF && hello.namespace !== '')
    return { fault: `<hello> must be in the namespace ${NETCONF}` };
  if (childOf(hello, 'session-id')) return { fault: "a client's <hello> must not have a <session-id>" };
  // Parameters at the end of a capability play no part in the comparison.
  const offered = capabilitiesIn(hello).map((uri) => uri.split('?')[0]);
  if (offered.includes(BASE_1_1)) return { framing: 'chunked' };
  if (offered.includes(BASE_1_0)) return { framing: 'end-of-message' };
  return { fault: `the <hello> offers neither ${BASE_1_0} nor ${BASE_1_1}` };
}
