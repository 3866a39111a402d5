/** The data of the node, for a plugin. */
import { InputError } from '../../common/errors.js';
import { isData, keyLeaves, type JsonObject, type Keys } from '../../yang/index.js';
import { asInput, type Attachment } from './attachment.js';
import type { NamedNode, NodeKind } from './paths.js';

const CONFIGURATION: NodeKind = { words: 'configuration', fits: (node) => node.config && isData(node), takesOwn: true };

/** The value of the node, with its defaults. Rejects with an InputError. */
export async function configAt(attachment: Attachment, path: string): Promise<unknown> {
  const { modules } = attachment;
  const found = path === '/' ? { node: modules.schema.root, keys: [] } : modules.find(path, CONFIGURATION);
  return valueAt(attachment, 'running', path, found);
}

/** The same in either datastore, of the node that was found for `path`. */
export async function valueAt(
  attachment: Attachment,
  source: 'running' | 'operational',
  path: string,
  { node, keys }: NamedNode,
): Promise<unknown> {
  const { datastore } = attachment;
  const given = keys.slice(0, keys.findLastIndex((key) => key !== undefined) + 1);
  const lacking = keyLeaves(node).find(
    (leaf, at) => keys[at] === undefined && (at < given.length || leaf.parent !== node),
  );
  if (lacking) throw new InputError(`${path}: ${lacking.parent!.name} lacks its key, as in [${lacking.name}='value']`);
  const request = {
    source,
    path: { node: node.path, keys: given as Keys },
    withDefaults: 'report-all',
  } as const;
  const text = await asInput(attachment, path, () => datastore.supply.read(request));
  if (text === undefined) throw new InputError(`${path}: the node is not running`);
  const data = JSON.parse(text) as JsonObject;
  if (!node.parent) return data;
  const [value] = Object.values(data);
  return node.keys.length > 0 && given.length === keys.length ? (value as unknown[] | undefined)?.[0] : value;
}
