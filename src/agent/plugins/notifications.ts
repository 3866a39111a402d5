/** The notifications of users' modules. They go out in the order of the calls, whether or not those are awaited. */
import { InputError } from '../../common/errors.js';
import { pastLimit } from '../../common/limits.js';
import { keyLeaves, pathText, type Keys, type PartialKeys, type SchemaNode } from '../../yang/index.js';
import { asInput, type Attachment } from './attachment.js';
import { absentAbove } from './instances.js';
import { JsonCopier } from './json.js';
import { withNamedKeys, type NodeKind } from './paths.js';
import type { NamedKeys } from './types.js';

const NOTIFICATION: NodeKind = { words: 'a notification', fits: ({ kind }) => kind === 'notification' };

/** Of one start of a node. */
export class Notifier {
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(private readonly attachment: Attachment) {}

  /** False if the node is down. Rejects with an InputError. */
  async send(path: string, data: unknown, named: NamedKeys | undefined): Promise<boolean> {
    const { attachment } = this;
    const { modules, limits, stopped } = attachment;
    const found = modules.find(path, NOTIFICATION);
    const { node } = found;
    const keys = withNamedKeys(found, named);
    const lacking = keyLeaves(node).find((_, at) => keys[at] === undefined);
    if (lacking)
      throw new InputError(`${path}: ${lacking.parent!.name} lacks its key, as in [${lacking.name}='value']`);
    const json = new JsonCopier(limits).copyAt(path, data);
    if (stopped.aborted) return false;
    if (this.waiting >= limits['pending-plugin-notifications'])
      throw new InputError(pastLimit(`${path}: the number that wait`, limits, 'pending-plugin-notifications'));
    this.waiting++;
    const sending = this.last.then(() => asInput(attachment, path, () => this.emit(node, keys, json)));
    this.last = Promise.allSettled([sending]).then(() => this.waiting--);
    return (await sending) ?? false;
  }

  private async emit(node: SchemaNode, written: PartialKeys, json: string): Promise<boolean> {
    const { datastore, stopped } = this.attachment;
    const keys = (await datastore.supply.canonicalKeys(node, written)) as Keys;
    const absent = await absentAbove(this.attachment, node, keys);
    if (absent) throw new InputError(`${node.path}: there is no ${pathText(absent, keys)}`);
    const value = await datastore.supply.checkMessage(node, { keys, json });
    if (stopped.aborted) return false;
    datastore.notify(node.path, value, keys);
    return true;
  }
}
