/** Compiled by compiler.test.js, and never run. Each line after `@ts-expect-error` must be refused. */
import type { Binding, Commit, Instance, Reporter } from '../../src/datastore/binding.js';
import { both, draft, rfc, type ModelReporter } from '../../src/datastore/checked.js';
import type { Config, DataAt, KeysOf, State } from '../../src/yang/index.js';

declare const commit: Commit;
declare const names: string[];
declare const unchecked: Reporter;
declare function is<Type>(value: Type): void;
const reporter: ModelReporter = unchecked;
const stray = { stray: 1 };

// Watches
const PROTOCOL = '/ietf-routing:routing/control-plane-protocols/control-plane-protocol';
const PROTOCOLS = rfc.watch(PROTOCOL, ['ietf-bfd:bfd', 'ietf-isis:isis/interfaces']);
for (const { keys, value } of commit.changes(PROTOCOLS)) {
  is<readonly [string, string]>(keys);
  is<boolean | undefined>(value?.['ietf-isis:isis']?.enabled);
  // @ts-expect-error It is left out.
  is(value?.['ietf-bfd:bfd']);
  // @ts-expect-error It is left out, further down.
  is(value?.['ietf-isis:isis']?.interfaces);
  // @ts-expect-error No such identity.
  is(keys[0] === 'ietf-isis:rip');
}
// @ts-expect-error No such path.
rfc.watch(`${PROTOCOL}s`);
// @ts-expect-error The other set has it.
draft.watch(PROTOCOL);
// @ts-expect-error Only one set has it.
both.watch(PROTOCOL);
// @ts-expect-error It is state.
both.watch('/sr-agent-paths:policies/policy/state');
// @ts-expect-error No such descendant.
rfc.watch(PROTOCOL, ['stray']);
commit.pathOf(PROTOCOLS, names, 'ietf-ospf:ospf/areas/area');
// @ts-expect-error No such descendant.
commit.pathOf(PROTOCOLS, names, 'ietf-ospf:ospf/areas/stray');

// @ts-expect-error A watch is not written by hand.
commit.changes({ path: PROTOCOL });
// @ts-expect-error Nor is its type.
commit.changes<{ stray: number }>(PROTOCOLS);
// @ts-expect-error Nor is a provider.
is<Binding>({ state: [{ path: PROTOCOL, read: () => [] }] });

const POLICY = '/sr-agent-paths:policies/policy';
declare const list: DataAt<Config<typeof POLICY>, 'candidate-path/segment-list'>;
is<string>(list.name);

// State
const STATE = both.path(POLICY, 'state');
// @ts-expect-error No such descendant.
both.path(POLICY, 'stray');
both.state(STATE, ['oper-state'], () => names.map((name) => ({ keys: [name], value: { 'oper-state': 'up' } })));
both.state(STATE, 'all', async ({ keys: [name = ''] }) => [{ keys: [name], value: { 'oper-state': 'up' } }]);
declare function rows(): Iterable<Instance<State<typeof STATE>, KeysOf<typeof STATE>>>;
both.state(STATE, 'all', rows);
// @ts-expect-error No such member.
both.state(STATE, ['stray'], rows);
// @ts-expect-error No such value.
both.state(STATE, 'all', () => [{ keys: ['a'], value: { 'oper-state': 'stray' } }]);
// @ts-expect-error A 64-bit number is a string.
both.state(STATE, 'all', () => [{ keys: ['a'], value: { packets: 1 } }]);
// @ts-expect-error A key is missing.
both.state(STATE, 'all', () => [{ keys: [], value: {} }]);
// @ts-expect-error In a spread.
both.state(STATE, 'all', () => [{ keys: ['a'], value: { packets: '1', ...stray } }]);
// @ts-expect-error In what a callback returns.
both.state(STATE, 'all', () => names.map((name) => ({ keys: [name], value: { packets: '1', stray: 1 } })));
// @ts-expect-error In a nested list.
both.state(POLICY, 'all', () => [{ keys: ['a'], value: { 'candidate-path': names.map((name) => ({ name, stray })) } }]);
// @ts-expect-error In a generator's second value.
both.state(STATE, 'all', function* () {
  yield { keys: ['a'], value: { packets: '1' } };
  yield { keys: ['b'], value: { packets: '1', stray: 1 } };
});
reporter.stateChanged(STATE, ['a']);
reporter.stateChanged(PROTOCOL, ['ietf-isis:isis']);
// @ts-expect-error No such path.
reporter.stateChanged(`${POLICY}/stray`);
// @ts-expect-error It could be any path.
reporter.stateChanged(names.join());

// Notifications
reporter.notify('/sr-agent-paths:policy-event', { name: 'a' });
// @ts-expect-error No such notification.
reporter.notify('/sr-agent-paths:stray', {});
// @ts-expect-error In a spread.
reporter.notify('/sr-agent-paths:policy-event', { name: 'a', ...stray });
// @ts-expect-error In a list.
reporter.notify('/ietf-spring:tunnels-event', { tunnel: names.map((name) => ({ name, stray })) });
rfc.mention('/ietf-ospf:if-state-change', (leaves) => [rfc.mentioned(PROTOCOL, [leaves['interface/interface']])]);
// @ts-expect-error No such leaf.
rfc.mention('/ietf-ospf:if-state-change', (leaves) => [rfc.mentioned(PROTOCOL, [leaves['interface/stray']])]);

// Operations
const GET_SCHEMA = '/ietf-netconf-monitoring:get-schema';
both.operation(GET_SCHEMA, async ({ identifier }) => ({ data: identifier }));
both.operation('/ietf-netconf:kill-session', (input) => is<number>(input['session-id']));
// @ts-expect-error No such input.
both.operation(GET_SCHEMA, (input) => is(input.stray));
// @ts-expect-error No such output.
both.operation(GET_SCHEMA, async ({ identifier }) => ({ data: identifier, ...stray }));
