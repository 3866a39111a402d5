/** What the protocol's tests share: a session without a client's help, and small pieces of configuration. */
import assert from 'node:assert/strict';
import { connect, Reply } from '#dist/netconf/client/index.js';
import { dial } from '#dist/ssh/client/index.js';
import { Accounts } from '#dist/management/accounts/index.js';
import { PASSWORD } from '../support/node.js';
import { until } from '../support/until.js';

export const NC = 'urn:ietf:params:xml:ns:netconf:base:1.0';
export const IETF = 'urn:ietf:params:xml:ns:yang:';
export const SN = `xmlns="${IETF}ietf-subscribed-notifications"`;
export const EVENTS = 'xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"';

export const hello = (version, more = '') =>
  `<hello xmlns="${NC}"><capabilities><capability>urn:ietf:params:netconf:base:${version}</capability></capabilities>${more}</hello>`;
export const rpc = (operation, id = 1) => `<rpc message-id="${id}" xmlns="${NC}">${operation}</rpc>`;
export const chunked = (message) => `\n#${Buffer.byteLength(message)}\n${message}\n##\n`;

export const interfaces = (...entries) => `<interfaces xmlns="${IETF}ietf-interfaces">${entries.join('')}</interfaces>`;
export const loopback = (name, description) =>
  `<interface><name>${name}</name>${description === undefined ? '' : `<description>${description}</description>`}` +
  `<type xmlns:t="${IETF}iana-if-type">t:softwareLoopback</type></interface>`;
export const routerId = (id) => `<routing xmlns="${IETF}ietf-routing"><router-id>${id}</router-id></routing>`;

export const routerIdOf = async (client, source) =>
  (await client.getConfig('/routing/router-id', { source })).text('routing/router-id');

export const loginOf = (node) => ({ ...node.address, password: PASSWORD });

/** A session of an account that access control binds. */
export async function connectAs(node, user) {
  await new Accounts(node.dataDir).put(user, { password: PASSWORD });
  return connect({ ...loginOf(node), user });
}

/** Bytes in and out of the subsystem. It takes the server's framing apart without the server's code. */
export class RawSession {
  complaint = '';
  status;
  closed = false;
  #received = '';

  /** With a version, the hellos are exchanged first. */
  static async open(node, version) {
    const session = new RawSession(await dial(loginOf(node)));
    session.hello = await session.next();
    session.id = Number(session.hello.text('session-id'));
    if (version) session.write(`${hello(version)}]]>]]>`);
    return session;
  }

  constructor({ stream, socket }) {
    Object.assign(this, { stream, socket });
    stream.on('data', (bytes) => (this.#received += bytes.toString('latin1')));
    stream.stderr.on('data', (bytes) => (this.complaint += bytes));
    stream.on('exit', (status) => (this.status = status)).on('close', () => (this.closed = true));
  }

  get unread() {
    return this.#received;
  }

  write(bytes) {
    this.stream.write(bytes);
  }

  next() {
    return until(() => new Reply(Buffer.from(this.#take(), 'latin1').toString()), { interval: 1 });
  }

  ask(message) {
    this.write(chunked(message));
    return this.next();
  }

  ended() {
    return until(() => assert.ok(this.closed, 'the session goes on'), { interval: 1 });
  }

  #take() {
    if (!this.#received.startsWith('\n#')) {
      const [whole, message] = /^(.*?)]]>]]>/s.exec(this.#received) ?? assert.fail(`no message; ${this.complaint}`);
      this.#received = this.#received.slice(whole.length);
      return message;
    }
    let [message, rest] = ['', this.#received];
    while (!rest.startsWith('\n##\n')) {
      const [header, size] = /^\n#([1-9]\d*)\n/.exec(rest) ?? assert.fail('no whole chunk');
      message += rest.slice(header.length, header.length + Number(size));
      rest = rest.slice(header.length + Number(size));
    }
    this.#received = rest.slice(4);
    return message;
  }
}

/** The name of the list entry that a netconf-config-change tells of. */
export const createdName = (notification) => /name='([^']*)'/.exec(notification.xml)?.[1];
