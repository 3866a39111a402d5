/** `show topology --lab`: the network that a node has learned, as a lab file. */
import { Document, isScalar, visit } from 'yaml';
import { InputError } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import type { NetconfClient } from '../../netconf/client/index.js';
import { element } from '../../netconf/xml/print.js';
import type { Output } from '../../yang/index.js';
import { AUDIT_NAMESPACE } from '../audit/node.js';
import { warnOf } from '../captures.js';
import { Entry } from './entry.js';

const HEADING = [
  'Written by `sr-agent show topology --lab`; `sr-agent lab FILE` runs it.',
  'Interface names, link addresses, timers, keys, BFD, tunnels and policies are not taken over.',
];

export async function printLab(client: NetconfClient): Promise<void> {
  const data: Entry<Output<'/sr-agent-audit:get-lab'>> = Entry.of(
    await client.rpc(element('get-lab', '', { xmlns: AUDIT_NAMESPACE })),
  );
  const [lab, caveats] = [data.text('lab'), data.texts('caveat').map(printable)];
  if (lab === undefined) throw new InputError(['the node knows no router to put into a lab', ...caveats].join('\n'));
  warnOf({ warnings: caveats });
  process.stdout.write(labFileOf(JSON.parse(lab), caveats));
}

export function labFileOf(lab: unknown, caveats: readonly string[]): string {
  const document = new Document(lab, { aliasDuplicateObjects: false });
  document.commentBefore = [...HEADING, ...caveats].map((line) => ` ${line}`).join('\n');
  // A link takes one line, and so do a list of ranges and the settings of a prefix.
  visit(document, {
    Collection(_key, node, path) {
      const [top, , setting] = path.flatMap((each) =>
        'key' in each && isScalar(each.key) ? String(each.key.value) : [],
      );
      const isWire = (top === 'links' || top === 'lans' || top === 'flex-algos') && path.length > 3;
      const isSetting =
        top === 'nodes' &&
        (path.length > 7 || (setting !== undefined && setting !== 'prefixes' && setting !== 'mappings'));
      if (isWire || isSetting) node.flow = true;
    },
  });
  return document.toString({ lineWidth: 0, nullStr: '' });
}
