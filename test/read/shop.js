/** A datastore of fixtures/read, with state that a test can change and providers that record what they are asked. */
import { fileURLToPath } from 'node:url';
import { limitsWith } from '#dist/common/limits.js';
import { Datastore, DatastoreThread, streamed } from '#dist/datastore/index.js';

export const SHOP = 'urn:example:shop';
export const ANNEX = 'urn:example:annex';
export const USER = '/example-shop:top/users/user';
export const ITEM = '/example-shop:top/stock/item';
export const LOG = '/example-shop:top/stock/log';

export const top = (content) => `<top xmlns="${SHOP}">${content}</top>`;
export const users = (...each) => top(`<users>${each.map((user) => `<user>${user}</user>`).join('')}</users>`);
export const item = (at, count = at) => ({ keys: ['1', `c${at}`], value: { count } });
export const by = (user) => ({ sessionId: 1, user });

export const CONFIG = {
  'example-shop:top': {
    users: {
      user: [
        { name: 'barney', role: 'example-annex:robot', boss: 'root', company: { dept: 2, id: 3 }, password: 'rubble' },
        {
          name: 'fred',
          role: 'staff',
          quota: 10,
          tag: ['a', 'b'],
          company: { dept: 2, id: 2 },
          'example-annex:desk': 'F',
        },
        { name: 'root', role: 'manager', address: '2001:db8::1', quota: 99, company: { dept: 1, id: 1 } },
      ],
    },
    route: [
      { from: 1, to: 2, cost: 5 },
      { from: 1, to: 3, cost: -7 },
      { from: 2, to: 3, cost: 1 },
    ],
    step: [{ name: 'z' }, { name: 'a' }, { name: 'm' }],
    settings: { options: 'safe', card: '1234' },
  },
  'example-annex:top': { floor: 4 },
};

const MODELS = {
  name: 'shop',
  modules: ['example-shop', 'example-annex', 'ietf-netconf-acm', 'ietf-origin'].map((name) => ({ name })),
  directories: ['fixtures/read', 'assets/yang'].map((name) => fileURLToPath(new URL(`../../${name}`, import.meta.url))),
};

export const filterOf = (text, namespaces = {}) =>
  /^\s*(<|$)/.test(text) ? { type: 'subtree', xml: text, namespaces } : { type: 'xpath', text, namespaces };

/** Call it in a `describe`. The function that it gives opens a shop, which is closed when the suite is over. */
export function shops() {
  let thread;
  const opened = [];
  after(async () => {
    await Promise.all(opened.map((datastore) => datastore.close()));
    await thread?.close();
  });
  return async ({ config = CONFIG, limits = {}, clock, streams = [], counts = false } = {}) => {
    thread ??= new DatastoreThread();
    const datastore = await Datastore.open({ thread, clock, models: MODELS, limits: limitsWith(limits) });
    opened.push(datastore);
    const shop = new Shop(datastore, streams, counts);
    await datastore.start([shop.binding], { name: 'config', payload: { json: JSON.stringify(config) } });
    return shop;
  };
}

class Shop {
  /** `[path, query]` for each call of a provider. */
  asked = [];
  /** By path: what answers in the place of `state`. */
  providers = {};
  state = {
    [USER]: [
      { keys: ['fred'], value: { status: 'away', logins: 7 } },
      { keys: ['root'], value: { status: 'here', logins: 1 } },
    ],
    [ITEM]: [
      { keys: ['1', 'nail'], value: { count: 500 } },
      { keys: ['1', 'saw'], value: { count: 2 } },
      { keys: ['2', 'nail'], value: { count: 0 } },
    ],
    [LOG]: ['one', 'two', 'two'].map((line) => ({ keys: [], value: { line } })),
  };

  /** `streams` are the paths of the providers that are `streamed`. With `counts`, the items have a counter. */
  constructor(datastore, streams, counts) {
    this.datastore = datastore;
    const provider = (path, members) => {
      const plain = { path, members, read: (query) => this.#answer(path, query) };
      const count = async (query) => [{ keys: [], value: { count: this.#matching(path, query).length } }];
      if (counts && path === ITEM) plain.counter = { leaves: ['shelf', 'code', 'count'], count };
      return streams.includes(path) ? streamed(plain) : plain;
    };
    const operations = [`${USER}/greet`, '/example-shop:open', '/example-shop:burn'].map((path) => ({
      path,
      invoke() {},
    }));
    this.binding = { state: [provider(USER, ['status', 'logins']), provider(ITEM), provider(LOG)], operations };
  }

  /** It gives no more than it is asked for, so that a question that is too narrow shows. */
  #answer(path, query) {
    this.asked.push([path, query]);
    if (this.providers[path]) return this.providers[path](query);
    return this.#matching(path, query);
  }

  #matching(path, query) {
    const isWithin = (number, { least = -Infinity, most = Infinity } = {}) => !(number < least || number > most);
    const fits = ({ keys, value }) =>
      isWithin(keys[0], query.bounds?.shelf) &&
      isWithin(value.count, query.bounds?.count) &&
      query.keys.every((key, at) => (key ?? keys[at]) === keys[at]) &&
      Object.entries(query.leaves).every(([name, text]) => String(value[name] ?? text) === text);
    return this.state[path].filter(fits);
  }

  /** `<get>`, unless the options name a `source`. */
  async read(filter, { user, namespaces, ...options } = {}) {
    this.asked = [];
    const request = {
      source: 'running-and-state',
      filter: filter === undefined ? filter : filterOf(filter, namespaces),
    };
    const { first, rest = [] } = await this.datastore.read(by(user), { ...request, ...options });
    let text = first;
    for await (const piece of rest) text += piece;
    return text;
  }

  async json(filter, options) {
    return JSON.parse(await this.read(filter, { ...options, format: 'json' }));
  }

  async names(filter, options) {
    return (await this.json(filter, options))['example-shop:top']?.users?.user.map(({ name }) => name) ?? [];
  }

  edit(xml, user, options) {
    const namespaces = { nc: 'urn:ietf:params:xml:ns:netconf:base:1.0', yang: 'urn:ietf:params:xml:ns:yang:1' };
    return this.datastore.edit(by(user), { target: 'running', payload: { xml, namespaces }, ...options });
  }
}

/** Makes the shop's items a generator, and tells how far that has got. */
export function counted(shop, size, kind = 'sync') {
  const progress = { pulled: 0, ended: 0, at: () => undefined };
  function* items() {
    try {
      for (let at = 0; at < size; at++) {
        progress.at(++progress.pulled);
        yield item(at);
      }
    } finally {
      progress.ended++;
    }
  }
  const kinds = {
    sync: items,
    promised: async () => items(),
    async *async() {
      yield* items();
    },
    'promised async': async () => kinds.async(),
  };
  shop.providers[ITEM] = kinds[kind];
  return progress;
}

/** For `assert.rejects`. */
export const refusal =
  (tag, message = /./) =>
  (error) => {
    if (error.details?.[0].tag === tag && message.test(error.message)) return true;
    throw error;
  };
