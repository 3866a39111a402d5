/**
 * Writes TypeScript types from compiled YANG, at build time. For each model set it gives tables from schema paths to
 * the shapes of their data, which yang/shapes.ts looks up. main.ts is the build's step. See docs/building.md.
 */
import type { ModuleSelection } from '../libyang-wasm/index.js';
import { inCommon, outlineOf, type Outline } from './outline.js';
import { TypeShapes } from './shapes.js';

const HEADING = '// Generated from the YANG modules by src/typegen. Do not edit or commit it.';

/** `entries` are the lists in notifications. */
type Tables = Record<'config' | 'state' | 'notifications' | 'entries' | 'operations', string[]>;

/** The text of a module whose `Schemas` has the tables of each set, and as `both` those of what all sets have. */
export function generateTypes(sets: Readonly<Record<string, ModuleSelection>>): string {
  const outlines = Object.entries(sets).map(([name, selection]) => [name, outlineOf(selection)] as const);
  const both = outlines.map(([, outline]) => outline).reduce(inCommon);
  const shapes = new TypeShapes();
  const schemas = [...outlines, ['both', both] as const].map(([name, root]) => {
    const tables = Object.entries(tablesOf(root, shapes)).map(([table, rows]) => block(table, rows, '    '));
    const roots = [`    running: ${shapes.of(root, 'Config')};`, `    operational: ${shapes.of(root, 'State')};`];
    return block(name, [...roots, ...tables], '  ');
  });
  return [HEADING, ...shapes.declarations, `export interface Schemas {\n${schemas.join('\n')}\n}\n`].join('\n\n');
}

const block = (name: string, lines: readonly string[], indent: string): string =>
  [`${indent}${name}: {`, ...lines, `${indent}};`].join('\n');

function tablesOf(root: Outline, shapes: TypeShapes): Tables {
  const tables: Tables = { config: [], state: [], notifications: [], entries: [], operations: [] };
  const visit = (node: Outline, parent: string, above: readonly Outline[], inEvent: boolean): void => {
    const path = `${parent}/${node.member}`;
    const keys = [...above, ...node.children.filter(({ isKey }) => isKey)];
    const add = (table: keyof Tables, members: string): void =>
      void tables[table].push(`      ${JSON.stringify(path)}: { keys: ${shapes.keys(keys)}; ${members} };`);
    if (node.kind === 'rpc' || node.kind === 'action') {
      const output = { ...node, children: node.children.find(({ kind }) => kind === 'output')?.children ?? [] };
      return add('operations', `input: ${shapes.of(node, 'Input')}; output: ${shapes.of(output, 'Output')}`);
    }
    if (node.kind === 'notification') add('notifications', `value: ${shapes.of(node, 'Event')}`);
    else if (node.kind !== 'container' && node.kind !== 'list') return;
    else if (!inEvent) {
      if (node.config) add('config', `value: ${shapes.of(node, 'Config')}`);
      add('state', `value: ${shapes.of(node, 'State')}`);
    } else if (node.kind === 'list') add('entries', `value: ${shapes.of(node, 'Event')}`);
    for (const child of node.children) visit(child, path, keys, inEvent || node.kind === 'notification');
  };
  for (const node of root.children) visit(node, '', [], false);
  return tables;
}
