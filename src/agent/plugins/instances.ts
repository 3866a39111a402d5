/** Where a node of users' modules has a place: in the entries and containers that exist above it. */
import { keyLeaves, route, type Keys, type PartialKeys, type SchemaNode } from '../../yang/index.js';
import type { Attachment } from './attachment.js';

export const agree = (a: PartialKeys, b: PartialKeys): boolean =>
  a.every((text, at) => text === undefined || (b[at] ?? text) === text);

/** The deepest node above that may be absent, and that nothing below it can bring about. */
function anchorOf(node: SchemaNode, canMake: (step: SchemaNode) => boolean): SchemaNode | undefined {
  return route(node.parent!).findLast(
    (step) => (step.kind === 'list' || step.presence || step.cases.length > 0) && !canMake(step),
  );
}

/** Finds the parents of one node of state, for one read. `pins` are the keys that its filter asks for. */
export class Parents {
  private readonly found = new Map<SchemaNode, Keys[]>();

  constructor(
    private readonly attachment: Attachment,
    private readonly node: SchemaNode,
    private readonly pins: PartialKeys,
  ) {}

  /** A path that has the keys of an entry of users' state makes that entry. */
  async with(keys: PartialKeys): Promise<Keys[]> {
    const { attachment, pins } = this;
    const isNamed = (step: SchemaNode): boolean =>
      step.keys.every((key) => keys[keyLeaves(step).indexOf(key)] !== undefined);
    const anchor = anchorOf(this.node, (step) => !step.config && !attachment.modules.isOwn(step) && isNamed(step));
    if (anchor && !this.found.has(anchor))
      this.found.set(anchor, await attachment.datastore.supply.instancesOf(anchor, pins));
    return (anchor ? this.found.get(anchor)! : [[]])
      .filter((above) => agree(above, keys))
      .map((above) => [...above, ...(keys.slice(above.length) as Keys)])
      .filter((all) => agree(all, pins));
  }
}

/** The ancestor of an action or a notification that is not there, if one is not. */
export async function absentAbove(
  { datastore }: Attachment,
  node: SchemaNode,
  keys: Keys,
): Promise<SchemaNode | undefined> {
  const anchor = anchorOf(node, () => false);
  const instances = anchor && (await datastore.supply.instancesOf(anchor, keys));
  return instances?.some((each) => agree(each, keys)) ? undefined : anchor;
}
