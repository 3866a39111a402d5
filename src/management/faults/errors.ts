/** An injected error is one that a conforming server could send. */
import {
  parsePattern,
  printPath,
  type ErrorDetail,
  type ErrorTag,
  type Schema,
  type SchemaNode,
} from '../../yang/index.js';
import { aboutPath, membersOf, quoted, refuse, textIn } from './given.js';
import type { InfoName } from './types.js';

type ErrorType = NonNullable<ErrorDetail['type']>;

const UPPER = ['application', 'protocol'] as const;
const FROM_RPC = [...UPPER, 'rpc'] as const;
const ANY = [...FROM_RPC, 'transport'] as const;
const ATTRIBUTE = ['bad-attribute', 'bad-element'] as const;

/** RFC 6241 Appendix A: the types, with our default first, and the mandatory info. partial-operation is obsolete. */
const TAGS: Record<ErrorTag, readonly [types: readonly ErrorType[], ...info: InfoName[]]> = {
  'in-use': [UPPER],
  'invalid-value': [UPPER],
  'too-big': [ANY],
  'missing-attribute': [FROM_RPC, ...ATTRIBUTE],
  'bad-attribute': [FROM_RPC, ...ATTRIBUTE],
  'unknown-attribute': [FROM_RPC, ...ATTRIBUTE],
  'missing-element': [UPPER, 'bad-element'],
  'bad-element': [UPPER, 'bad-element'],
  'unknown-element': [UPPER, 'bad-element'],
  'unknown-namespace': [UPPER, 'bad-element', 'bad-namespace'],
  'access-denied': [UPPER],
  'lock-denied': [['protocol'], 'session-id'],
  'resource-denied': [ANY],
  'rollback-failed': [UPPER],
  'data-exists': [['application']],
  'data-missing': [['application']],
  'operation-not-supported': [UPPER],
  'operation-failed': [FROM_RPC],
  'malformed-message': [['rpc']],
};

const isTag = (text: string): text is ErrorTag => Object.hasOwn(TAGS, text);

/** `about` is the node that the error-info names, unless the error has a path of its own. */
export async function checkError(schema: Schema, given: unknown, about: SchemaNode): Promise<ErrorDetail> {
  const error = membersOf('error', given, ['tag', 'message', 'type', 'appTag', 'path', 'info']);
  const tags = Object.keys(TAGS).join(', ');
  const tag = textIn('error.tag', error.tag) ?? refuse(`error needs a tag, one of ${tags}`);
  if (!isTag(tag)) return refuse(`there is no error-tag ${quoted(tag)}, only ${tags}`);
  const [types, ...mandatory] = TAGS[tag];
  const wanted = textIn('error.type', error.type) ?? types[0]!;
  const type =
    types.find((each) => each === wanted) ??
    refuse(`${tag} has no error-type ${quoted(wanted)}, only ${types.join(', ')}`);
  const text = textIn('error.path', error.path);
  const place = text === undefined ? undefined : await aboutPath(text, () => parsePattern(schema, text));
  const node = place ? schema.node(place.node) : about;
  const info = membersOf(`the info of ${tag}`, error.info ?? {}, mandatory);
  return {
    ...{ tag, type, appTag: textIn('error.appTag', error.appTag), path: place && printPath(schema, place) },
    message: textIn('error.message', error.message) ?? 'refused by an injected fault',
    info: mandatory.map((name) => ({ name, value: infoValue(name, info[name], node) })),
  };
}

function infoValue(name: InfoName, given: unknown, { name: element, module }: SchemaNode): string {
  if (name !== 'session-id') {
    const usual = { 'bad-element': element, 'bad-attribute': 'operation', 'bad-namespace': module.namespace };
    return textIn(name, given) ?? usual[name];
  }
  // Zero says that the lock is held by something other than a session.
  if (given === undefined) return '0';
  const text = typeof given === 'number' || typeof given === 'string' ? String(given) : '';
  return /^\d+$/.test(text) && Number(text) < 2 ** 32 ? text : refuse('session-id must be a number in 0..4294967295');
}
