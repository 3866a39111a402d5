/** RFC 6241 §4.2 to §4.4: `<rpc-reply>`, and the one place where an `<rpc-error>` is written. */
import { NETCONF } from '../common/namespaces.js';
import { qualifyPath, type ErrorDetail, type ErrorInfo, type Schema } from '../yang/index.js';
import type { ReplyParts } from './outbox.js';
import { declarations, element, escapeAttribute, leaf } from './xml/print.js';
import type { XmlAttribute } from './xml/tree.js';

export const OK: ReplyParts = { first: '<ok/>' };

/** Every attribute of the request comes back, but the default namespace is always ours. */
export function wrapReply(attributes: readonly XmlAttribute[], { first, rest, last = '' }: ReplyParts): ReplyParts {
  let start = `<rpc-reply xmlns="${NETCONF}"`;
  for (const { name, value } of attributes) if (name !== 'xmlns') start += ` ${name}="${escapeAttribute(value)}"`;
  return { first: `${start}>${first}`, rest, last: `${last}</rpc-reply>` };
}

export function printErrors(details: readonly ErrorDetail[], schema: Schema): ReplyParts {
  return { first: details.map((detail) => printError(detail, schema)).join('') };
}

/** A leaf that holds an instance path, with its prefixes declared. */
function pathLeaf(name: string, path: string, schema: Schema, xmlns?: string): string {
  const { text, namespaces } = qualifyPath(schema, path);
  return leaf(name, text, { xmlns, ...declarations(namespaces) });
}

function printError({ type, tag, appTag, path, message, info = [] }: ErrorDetail, schema: Schema): string {
  const members = [
    leaf('error-type', type ?? 'application'),
    leaf('error-tag', tag),
    leaf('error-severity', 'error'),
    leaf('error-app-tag', appTag),
    path === undefined ? '' : pathLeaf('error-path', path, schema),
    leaf('error-message', message, { 'xml:lang': 'en' }),
    info.length > 0 ? element('error-info', printInfo(info, schema)) : '',
  ];
  return element('rpc-error', members.join(''));
}

function printInfo(info: readonly ErrorInfo[], schema: Schema): string {
  const printed = info.map(({ name, namespace: xmlns, value }) => {
    if (typeof value !== 'string') return element(name, printInfo(value, schema), { xmlns });
    // RFC 7950 §15.1: this one is an instance-identifier.
    return name === 'non-unique' ? pathLeaf(name, value, schema, xmlns) : leaf(name, value, { xmlns });
  });
  return printed.join('');
}
