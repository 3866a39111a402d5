/** `lab --check`. */
import { printable } from '../../common/text.js';
import { checkLab } from '../../lab/check.js';
import { commonOptions, type DaemonFlags } from '../daemon.js';
import { formatJson, paint } from '../terminal.js';

export async function printCheck(file: string, flags: DaemonFlags & { readonly json?: boolean }): Promise<void> {
  const result = await checkLab(file, commonOptions({ logFormat: 'text', ...flags }, 'warn'));
  const { nodes, faults, plugins } = result;
  const ok = faults.length === 0;
  if (!ok) process.exitCode = 1;
  if (flags.json) return void process.stdout.write(`${formatJson({ ok, ...result }, 2)}\n`);
  const all = `${nodes.length} node${nodes.length === 1 ? '' : 's'}`;
  const lines = [
    ...faults.map(({ nodes: some, message }) =>
      printable(message.includes(`node ${some[0]}: `) ? message : `node ${some.join(', ')}: ${message}`),
    ),
    ...plugins.map((plugin) => printable(`the plugin ${plugin} was not run, so what it would refuse is not known`)),
    ok
      ? paint(`ok: no faults in ${all}`, 'good')
      : paint(`faults in ${faults.flatMap((fault) => fault.nodes).length} of ${all}`, 'bad'),
  ];
  process.stdout.write(`${lines.join('\n')}\n`);
}
