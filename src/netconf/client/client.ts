/** The operations of RFC 6241, RFC 5277, RFC 8526 and RFC 8641, as methods. */
import { NETCONF } from '../../common/namespaces.js';
import type { WaitOptions } from '../../common/wait.js';
import { dial, type DialOptions } from '../../ssh/client/index.js';
import { BatchReader } from './batches.js';
import { filterElement, isXml, nmdaFilterElement, type ClientFilter } from './filters.js';
import type { Reply, ReplyData } from './messages.js';
import type { NotificationQueue } from './notification-queue.js';
import { Mirror } from './push/mirror.js';
import { PushSubscription, type PushOptions } from './push/subscription.js';
import { ClientSession } from './session.js';
import { DATASTORES, MONITORING, NMDA, NOTIFICATION, WITH_DEFAULTS } from '../namespaces.js';
import { element, leaf } from '../xml/print.js';
import { childOf } from '../xml/tree.js';

/** `timeout` is for the login, the hello and each request that has none of its own. `signal` is only for `connect`. */
export interface ConnectOptions extends DialOptions {
  /** What the client's hello offers. Both versions of the base protocol if left out. */
  readonly capabilities?: readonly string[];
}

export type ClientDatastore = 'running' | 'candidate' | 'startup';

export interface ReadOptions extends WaitOptions {
  readonly withDefaults?: 'report-all' | 'report-all-tagged' | 'trim' | 'explicit';
}

export interface GetDataOptions extends ReadOptions {
  /** `operational` if left out. */
  readonly datastore?: ClientDatastore | 'intended' | 'operational';
  readonly configFilter?: boolean;
  readonly maxDepth?: number;
  readonly withOrigin?: boolean;
}

export interface EditConfigOptions extends WaitOptions {
  /** `running` if left out. */
  readonly target?: ClientDatastore;
  readonly defaultOperation?: 'merge' | 'replace' | 'none';
  readonly testOption?: 'test-then-set' | 'set' | 'test-only';
  readonly errorOption?: 'stop-on-error' | 'continue-on-error' | 'rollback-on-error';
}

export interface CommitOptions extends WaitOptions {
  readonly confirmed?: boolean;
  /** In seconds. */
  readonly confirmTimeout?: number;
  readonly persist?: string;
  readonly persistId?: string;
}

export interface SubscribeOptions extends WaitOptions {
  readonly filter?: ClientFilter;
  readonly stream?: string;
  readonly startTime?: Date | string;
  readonly stopTime?: Date | string;
}

export async function connect(options: ConnectOptions = {}): Promise<NetconfClient> {
  const client = new NetconfClient(await dial(options), options.timeout);
  try {
    await client.exchangeHellos(options.capabilities, options);
    return client;
  } catch (error) {
    await client.destroy();
    throw error;
  }
}

export class NetconfClient extends ClientSession {
  get(filter?: ClientFilter, options: ReadOptions = {}): Promise<Reply> {
    return this.rpc(element('get', filterElement(filter) + withDefaults(options)), options);
  }

  /**
   * Like `get`, in bounded memory. `take` gets the entries at the paths of `lists` a few hundred at a time, with what
   * came before them outside the lists; a batch is valid only during that call. Resolves with all that is outside the
   * lists. `timeout` is for each piece of the reply.
   */
  async getInBatches(
    filter: ClientFilter | undefined,
    lists: readonly string[],
    take: (batch: ReplyData) => void,
    options: ReadOptions = {},
  ): Promise<ReplyData> {
    const reader = new BatchReader(lists, take);
    await this.stream(element('get', filterElement(filter) + withDefaults(options)), options, (bytes) =>
      reader.write(bytes),
    );
    return reader.end();
  }

  getConfig(filter?: ClientFilter, options: ReadOptions & { readonly source?: ClientDatastore } = {}): Promise<Reply> {
    const source = datastore('source', options.source ?? 'running');
    return this.rpc(element('get-config', source + filterElement(filter) + withDefaults(options)), options);
  }

  getData(filter?: ClientFilter, options: GetDataOptions = {}): Promise<Reply> {
    const parameters = [
      leaf('datastore', `ds:${options.datastore ?? 'operational'}`, { 'xmlns:ds': DATASTORES }),
      nmdaFilterElement(filter),
      leaf('config-filter', options.configFilter),
      leaf('max-depth', options.maxDepth),
      options.withOrigin ? element('with-origin') : '',
      leaf('with-defaults', options.withDefaults),
    ];
    return this.rpc(element('get-data', parameters.join(''), { xmlns: NMDA }), options);
  }

  /** `config` is top-level data, with or without a `<config>` around it. The prefix `nc` is declared for it. */
  editConfig(config: string, options: EditConfigOptions = {}): Promise<Reply> {
    const parameters = [
      datastore('target', options.target ?? 'running'),
      leaf('default-operation', options.defaultOperation),
      leaf('test-option', options.testOption),
      leaf('error-option', options.errorOption),
      configElement(config),
    ];
    return this.rpc(element('edit-config', parameters.join('')), options);
  }

  /** `source` is a datastore, or configuration as for `editConfig`. */
  copyConfig(source: string, target: ClientDatastore, options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('copy-config', datastore('target', target) + sourceElement(source)), options);
  }

  deleteConfig(target: ClientDatastore, options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('delete-config', datastore('target', target)), options);
  }

  /** `source` is a datastore, or configuration as for `editConfig`. */
  validate(source = 'candidate', options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('validate', sourceElement(source)), options);
  }

  commit(options: CommitOptions = {}): Promise<Reply> {
    const parameters = [
      options.confirmed ? element('confirmed') : '',
      leaf('confirm-timeout', options.confirmTimeout),
      leaf('persist', options.persist),
      leaf('persist-id', options.persistId),
    ];
    return this.rpc(element('commit', parameters.join('')), options);
  }

  cancelCommit(persistId?: string, options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('cancel-commit', leaf('persist-id', persistId)), options);
  }

  discardChanges(options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('discard-changes'), options);
  }

  lock(target: ClientDatastore = 'running', options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('lock', datastore('target', target)), options);
  }

  unlock(target: ClientDatastore = 'running', options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('unlock', datastore('target', target)), options);
  }

  killSession(sessionId: number, options?: WaitOptions): Promise<Reply> {
    return this.rpc(element('kill-session', leaf('session-id', sessionId)), options);
  }

  /** The text of a module. */
  async getSchema(identifier: string, version?: string, options?: WaitOptions): Promise<string> {
    const parameters = leaf('identifier', identifier) + leaf('version', version);
    const reply = await this.rpc(element('get-schema', parameters, { xmlns: MONITORING }), options);
    return childOf(reply.root, 'data')?.text ?? '';
  }

  /** RFC 5277's create-subscription. The session goes on taking requests. */
  async subscribe(options: SubscribeOptions = {}): Promise<NotificationQueue> {
    const time = (value?: Date | string): string | undefined => (value instanceof Date ? value.toISOString() : value);
    const parameters = [
      leaf('stream', options.stream),
      filterElement(options.filter),
      leaf('startTime', time(options.startTime)),
      leaf('stopTime', time(options.stopTime)),
    ];
    await this.rpc(element('create-subscription', parameters.join(''), { xmlns: NOTIFICATION }), options);
    return this.notifications;
  }

  /** YANG-Push: the updates as they come. */
  subscribeToData(filter?: ClientFilter, options: PushOptions = {}): Promise<PushSubscription> {
    return PushSubscription.establish(this, filter, options);
  }

  /** YANG-Push: a copy of the data that follows the updates. */
  mirror(filter?: ClientFilter, options: PushOptions = {}): Promise<Mirror> {
    return Mirror.open(this, filter, options);
  }
}

const datastore = (role: string, name: string): string => element(role, element(name));
const withDefaults = (options: ReadOptions): string =>
  leaf('with-defaults', options.withDefaults, { xmlns: WITH_DEFAULTS });

function configElement(config: string): string {
  const content = config.replace(/^\s*<\?xml[^>]*>/, '');
  return element('config', content, { 'xmlns:nc': NETCONF });
}

function sourceElement(source: string): string {
  return isXml(source) ? element('source', configElement(source)) : datastore('source', source);
}
