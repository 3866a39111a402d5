/** libyang's findings as NETCONF errors, with the tags of RFC 7950 §8.3 and §15. */
import { YANG } from '../../../common/namespaces.js';
import { WHEN_VIOLATION, type YangError } from '../../../libyang-wasm/index.js';
import { pathText, type ErrorDetail, type Schema, type SchemaNode } from '../../../yang/index.js';
import { alternatives, badElement, quoted } from '../edit/edit.js';
import type { Removal } from './conditions.js';

const PREDICATE = /\[(?:'[^']*'|"[^"]*"|[^\]])*\]/g;
const UNION = /^Invalid union value "(.*)" - no matching subtype found/s;

export const nodeOfPath = (schema: Schema, path = ''): SchemaNode | undefined =>
  schema.find(path.replace(PREDICATE, ''));

export function toDetail(schema: Schema, { message, path, appTag }: YangError, jsonTypes = false): ErrorDetail {
  const name = /"([^"]*)"/.exec(message)?.[1] ?? '';
  const node = nodeOfPath(schema, path);
  const pathTo = (kinds: readonly string[]): [SchemaNode | undefined, string | undefined] => {
    const child = node?.children.find((each) => each.name === name && kinds.includes(each.kind));
    return child ? [child, `${path ?? ''}/${child.member}`] : [node, path];
  };

  if (appTag === WHEN_VIOLATION) return { tag: 'unknown-element', path, message: 'It is given, but its when is false' };
  if (message.startsWith('Mandatory node')) {
    const [, missing] = pathTo(['leaf', 'anydata']);
    return {
      tag: 'missing-element',
      path: missing,
      info: badElement(name),
      message: `${name} is mandatory, and is missing`,
    };
  }
  if (appTag === 'missing-choice') {
    const cases = new Set(
      node?.children.flatMap((child) =>
        child.cases.filter(({ choice }) => choice.name === name).map((each) => each.name),
      ),
    );
    const advice = cases.size > 0 ? `; give one of ${[...cases].join(', ')}` : '';
    const info = [{ name: 'missing-choice', namespace: YANG, value: name }];
    return { tag: 'data-missing', appTag, path, info, message: `The choice ${name} is mandatory${advice}` };
  }
  if (appTag === 'too-few-elements' || appTag === 'too-many-elements') {
    const isOwn = node?.name === name && (node.kind === 'list' || node.kind === 'leaf-list');
    const [list, listPath] = isOwn ? [node, withoutLastPredicates(path!)] : pathTo(['list', 'leaf-list']);
    const bound =
      appTag === 'too-few-elements' ? `needs at least ${list?.minElements}` : `may have at most ${list?.maxElements}`;
    return { tag: 'operation-failed', appTag, path: listPath, message: list ? `${name} ${bound} entries` : message };
  }
  if (appTag === 'data-not-unique') {
    const info = name.split(' ').map((leaf) => ({ name: 'non-unique', namespace: YANG, value: `${path}/${leaf}` }));
    return { tag: 'operation-failed', appTag, path, info, message };
  }
  const value = UNION.exec(message)?.[1];
  if (node && value !== undefined) {
    const note = jsonTypes ? '; only the members of its JSON type count (RFC 7951 section 6.10)' : '';
    return { tag: 'data-missing', appTag: 'instance-required', path, message: noTarget(node, value) + note };
  }
  return { tag: appTag === 'instance-required' ? 'data-missing' : 'operation-failed', appTag, path, message };
}

/** The value is one of the union's type, so what it lacks is a target. */
function noTarget({ constraints }: SchemaNode, value: string): string {
  const paths = constraints.filter(({ kind }) => kind === 'leafref').map(({ expression }) => expression);
  const faults = [
    ...(paths.length > 0 ? [`is not the value of any ${alternatives(paths)}`] : []),
    ...(constraints.some(({ kind }) => kind === 'instance-identifier') ? ['names no node that exists'] : []),
  ];
  return `${quoted(value)} ${faults.join(', and ')}`;
}

function withoutLastPredicates(path: string): string {
  let end = path.length;
  for (const { 0: text, index } of [...path.matchAll(PREDICATE)].reverse())
    if (index + text.length === end) end = index;
  return path.slice(0, end);
}

/** RFC 7950 §8.3.1. */
export function falseCondition({ node, keys }: Removal): ErrorDetail {
  const conditions = node.constraints
    .filter(({ kind }) => kind === 'when')
    .map(({ expression }) => expression.replace(/\s+/g, ' '));
  const message = `${node.name} can be set only when ${conditions.join(', and ')}`;
  return { tag: 'unknown-element', path: pathText(node, keys), info: badElement(node.name), message };
}
