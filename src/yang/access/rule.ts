/** One rule of ietf-netconf-acm, as the index files it. */
import { perNode, type SchemaNode } from '../schema/node.js';
import type { Schema } from '../schema/schema.js';
import type { Branch } from '../tree/branch.js';
import { parseRulePath } from './rule-path.js';

/** All that a rule says, but for the values of its keys. Thousands of rules tend to have a few patterns. */
export interface Pattern {
  /** It begins with one of the `subjectsOf` each node that it concerns. */
  readonly id: string;
  readonly permit: boolean;
  /** Names, or `*`. */
  readonly operations: readonly string[];
  /** The places among an instance's keys for which the rule has values, and those for which it has `$USER`. */
  readonly places: readonly number[];
  readonly userPlaces: readonly number[];
}

export interface Rule {
  readonly pattern: Pattern;
  /** Parallel to the pattern's `places`. */
  readonly values: readonly string[];
}

/** No value holds a NUL. */
const USER = '\0';

const subject = (module: string, type: string, name: string | number): string => `${module}\0${type}\0${name}\0`;

/** RFC 8341 §3.4.4 to §3.4.6: what a rule may name in order to concern a node. */
export const subjectsOf = perNode((node): readonly string[] => {
  const names: [type: string, name: string | number][] = [['any', '']];
  if (node.kind === 'rpc' || (node.kind === 'notification' && node.parent?.kind === 'root'))
    names.push([node.kind, '*'], [node.kind, node.name]);
  else for (let above: SchemaNode | undefined = node; above; above = above.parent) names.push(['path', above.id]);
  return ['*', node.module.name].flatMap((module) => names.map(([type, name]) => subject(module, type, name)));
});

/** Throws an XPathError if its path is not one for a rule. */
export function compileRule(schema: Schema, entry: Branch): Rule {
  const leaf = (name: string): string | undefined => entry.get(entry.schema.members.get(name)!) as string | undefined;
  const [module = '*', rpc, notification, path] = ['module-name', 'rpc-name', 'notification-name', 'path'].map(leaf);
  const target = path === undefined ? undefined : parseRulePath(schema, path, USER);
  let named = target ? subject(module, 'path', target.node.id) : subject(module, 'any', '');
  if (rpc !== undefined) named = subject(module, 'rpc', rpc);
  if (notification !== undefined) named = subject(module, 'notification', notification);
  const [places, userPlaces, values]: [number[], number[], string[]] = [[], [], []];
  for (const [place, text] of target?.keys ?? []) {
    (text === USER ? userPlaces : places).push(place);
    if (text !== USER) values.push(text);
  }
  const [permit, operations] = [leaf('action') === 'permit', leaf('access-operations') ?? '*'];
  const id = `${named}${permit} ${places.join()} ${userPlaces.join()} ${operations}`;
  return { pattern: { id, permit, operations: operations.split(' '), places, userPlaces }, values };
}
