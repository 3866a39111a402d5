/** From a fault as a caller gives it to one that can apply. */
import { LONGEST_TIMEOUT_MS } from '../../common/clock.js';
import type { Datastore } from '../../datastore/index.js';
import { parsePattern, type ErrorDetail, type PathPattern, type Schema } from '../../yang/index.js';
import { ADMIN, type Accounts } from '../accounts/index.js';
import { checkError } from './errors.js';
import { aboutPath, membersOf, quoted, refuse, textIn } from './given.js';
import { checkReach, findOperation, LOGIN, type NamedOperation } from './operations.js';
import type { RpcFault } from './types.js';

/** What a fault is checked against. */
export interface FaultyNode {
  readonly schema: Schema;
  readonly accounts: Accounts;
  /** Undefined while the node is down. */
  readonly datastore?: Datastore;
}

export interface Effect extends Pick<RpcFault, 'delay' | 'drop'> {
  readonly error?: ErrorDetail;
}

export interface CheckedFault {
  /** As it was given, without the keys that have no value. */
  readonly given: RpcFault;
  /** The `key` of its operation. */
  readonly operation: string;
  readonly pattern: PathPattern | undefined;
  readonly times: number;
  readonly effect: Effect;
}

export async function checkFault(node: FaultyNode, given: unknown): Promise<CheckedFault> {
  const { schema } = node;
  const fault = membersOf('a fault', given, ['operation', 'user', 'path', 'times', 'error', 'delay', 'drop']);
  const name = textIn('operation', fault.operation) ?? refuse('a fault needs an operation, such as commit');
  const operation = await findOperation(schema, name);
  checkUser(node.accounts, textIn('user', fault.user));
  const path = textIn('path', fault.path);
  const pattern = path === undefined ? undefined : await aboutPath(path, () => patternOf(node, operation, path));
  const about = pattern ? schema.node(pattern.node) : operation.node;
  const error = fault.error === undefined ? undefined : await checkError(schema, fault.error, about);
  const [times, effect] = [timesIn(fault.times), { delay: delayIn(fault.delay), drop: dropIn(fault.drop), error }];
  if (error && effect.drop) refuse('give error or drop, not both: a dropped session gets no reply');
  const checked = { given: JSON.parse(JSON.stringify(fault)) as RpcFault, operation: operation.key, pattern, times };
  const hasEffect = Object.values(effect).some((part) => part !== undefined);
  if (operation.key !== LOGIN) return hasEffect ? { ...checked, effect } : refuse('a fault needs error, delay or drop');
  if (error && JSON.stringify(fault.error) !== '{"tag":"access-denied"}')
    refuse('a refused login carries no rpc-error: its error can only be the tag access-denied');
  return { ...checked, effect: hasEffect ? effect : { error: { tag: 'access-denied', message: 'login refused' } } };
}

function checkUser(accounts: Accounts, user: string | undefined): void {
  if (user === undefined || user === ADMIN || accounts.has(user)) return;
  const names = new Set([ADMIN, ...accounts.list().map(({ name }) => name)]);
  refuse(`there is no user ${quoted(user)}, only ${[...names].join(', ')}`);
}

function patternOf(
  { schema, datastore }: FaultyNode,
  operation: NamedOperation,
  path: string,
): PathPattern | Promise<PathPattern> {
  const pattern = parsePattern(schema, path);
  checkReach(operation, schema.node(pattern.node));
  if (pattern.keys.every((key) => key === undefined)) return pattern;
  return datastore?.canonical(pattern) ?? refuse('its keys can be checked only while the node runs');
}

function timesIn(given: unknown = 1): number {
  if (given === 'always' || given === Infinity) return Infinity;
  if (typeof given === 'number' && Number.isSafeInteger(given) && given > 0) return given;
  return refuse('times must be a whole number above 0, or "always"');
}

function delayIn(given: unknown): number | undefined {
  if (given === undefined || (typeof given === 'number' && given >= 0 && given <= LONGEST_TIMEOUT_MS)) return given;
  return refuse(`delay must be a number of milliseconds from 0 to ${LONGEST_TIMEOUT_MS}`);
}

function dropIn(given: unknown): Effect['drop'] {
  return given === undefined || given === 'before' || given === 'after'
    ? given
    : refuse('drop must be before or after');
}
