/** A node of the small `ovens` model with no front end: the tests are its clients, and speak JSON alone. */
import { fileURLToPath } from 'node:url';
import { systemClock } from '#dist/common/clock.js';
import { limitsWith } from '#dist/common/limits.js';
import { Datastore, DatastoreThread } from '#dist/datastore/index.js';
import { Management, managementModules } from '#dist/management/index.js';
import { recordingLogger } from '../support/recording-logger.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

export const OVEN = '/ovens:oven';
export const oven = (name, leaf) => ({ node: leaf ? `${OVEN}/${leaf}` : OVEN, keys: [name] });
export const xpath = (text) => ({ type: 'xpath', text, namespaces: {} });

const MODELS = {
  name: 'ovens',
  modules: [...managementModules(), { name: 'ovens' }],
  directories: ['fixtures/yang/ovens', 'yang', 'assets/yang'].map((name) =>
    fileURLToPath(new URL(`../../${name}`, import.meta.url)),
  ),
};

/** `baker` may do all with ovens. `guest` may read them but for `secret`, and run nothing. `nobody` may ask nothing. */
const CONFIG = {
  'ovens:oven': [{ name: 'main', degrees: 200 }, { name: 'secret' }],
  'ietf-netconf-acm:nacm': {
    groups: { group: ['baker', 'guest', 'nobody'].map((name) => ({ name, 'user-name': [name] })) },
    'rule-list': Object.entries({
      baker: [{ 'module-name': 'ovens', action: 'permit' }],
      guest: [
        { path: `${OVEN}[name='secret']`, action: 'deny' },
        { 'module-name': 'ovens', 'access-operations': 'exec', action: 'deny' },
        { 'rpc-name': 'lock', action: 'deny' },
      ],
      nobody: [{ action: 'deny' }],
    }).map(([name, rules]) => ({ name, group: [name], rule: rules.map((rule, at) => ({ name: `r${at}`, ...rule })) })),
  },
};

/** Call it in a `describe`. The nodes that it starts share a thread, and close after each test. */
export function kitchens() {
  const open = [];
  let thread;
  before(() => (thread = new DatastoreThread()));
  afterEach(() => Promise.all(open.splice(0).map((kitchen) => kitchen.close())));
  after(() => thread.close());
  return async ({ dataDir = tempDir(), limits, clock = systemClock, faults, startup } = {}) => {
    const common = { dataDir, limits: limitsWith(limits), clock, log: recordingLogger() };
    const datastore = await Datastore.open({ ...common, thread, models: MODELS, startup });
    const kitchen = new Kitchen(datastore, { ...common, faults });
    open.push(kitchen);
    const first = { name: 'config', payload: { json: JSON.stringify(CONFIG) } };
    await datastore.start([...kitchen.management.bindings, kitchen.binding], first);
    return kitchen;
  };
}

class Kitchen {
  #doors = new Map();
  #closing;
  binding = {
    state: [
      {
        path: OVEN,
        members: ['door-open'],
        read: () => Array.from(this.#doors, ([name, open]) => ({ keys: [name], value: { 'door-open': open } })),
      },
    ],
    operations: [
      { path: '/ovens:convert', invoke: ({ celsius }) => ({ fahrenheit: celsius * 1.8 + 32 }) },
      { path: `${OVEN}/bake`, invoke: ({ minutes }) => ({ left: minutes }) },
    ],
  };

  constructor(datastore, common) {
    Object.assign(this, { datastore, dataDir: common.dataDir, lines: common.log.lines });
    this.management = new Management({ ...common, datastore });
  }

  login(user) {
    const session = this.management.sessions.admit({
      user,
      host: '192.0.2.7',
      transport: 'ietf-netconf-monitoring:netconf-tls',
    });
    session.start();
    return session;
  }

  setDoor(name, open) {
    this.#doors.set(name, open);
    this.datastore.stateChanged(OVEN, [name]);
  }

  done(name, value = {}) {
    this.datastore.notify(`${OVEN}/done`, value, [name]);
  }

  close() {
    return (this.#closing ??= this.management.close().then(() => this.datastore.close()));
  }
}

export const edit = (session, ...edits) => session.edit({ target: 'running', payload: { edits } });
export const heat = (name, value) => ({ operation: 'merge', path: oven(name, 'degrees'), value });

export async function read(session, request) {
  const { first, rest = [] } = await session.read({ source: 'running', format: 'json', ...request });
  let text = first;
  for await (const piece of rest) text += piece;
  return JSON.parse(text);
}

export class JsonSink {
  encoding = 'json';
  queuedBytes = 0;
  #events = [];
  #waiting = [];

  send(event) {
    this.#events.push(event);
  }

  drained() {
    return this.queuedBytes > 0 ? new Promise((resolve) => this.#waiting.push(resolve)) : Promise.resolve();
  }

  /** The client has read all that was queued. */
  catchUp() {
    this.queuedBytes = 0;
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  next() {
    return until(() => this.#events.shift() ?? Promise.reject(new Error('no event came')), { interval: 1 });
  }

  /** The next event's name without its module, and its value. */
  async nextData() {
    const { path, value } = await this.next();
    return [path.replace(/.*[:/]/, ''), value];
  }
}

/** For `assert.rejects` and `assert.throws`. */
export const refusal =
  (tag, message = /./) =>
  (error) => {
    if (error.details?.[0].tag === tag && message.test(error.message)) return true;
    throw error;
  };
