/** How a change of a lab, and what it runs into, is put to the user. */
import type { LabChange, LabCollision, LabWarning } from '../../agent/lab-changes.js';
import { farEndOf } from '../faults/directions.js';
import { isPresent, lanNameOf, type Ledger, type Standing } from '../ledger.js';
import type { LabPlan } from '../plan.js';

const LONGEST_VALUE = 200;

function shown(value: unknown): string {
  const text = JSON.stringify(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}...` : text;
}

export function collisionWarning(node: string, collision: LabCollision): LabWarning {
  const { path, edited, planned, kept, file } = collision;
  const edit = edited === undefined ? 'was deleted or displaced by an edit' : `was edited to ${shown(edited)}`;
  const plan = planned === undefined ? 'no longer has it' : `now has ${shown(planned)}`;
  const outcome =
    kept === 'edited'
      ? `the lab ${plan}; the edit is kept`
      : `the lab has removed what held it; the edit is dropped, and an edit-config of ${file!} makes it again`;
  return { kind: 'collision', nodes: [node], message: `on ${node}, ${path} ${edit}, and ${outcome}`, collision };
}

function partNames({ nodes, lans }: LabPlan): Set<string> {
  const links = nodes.flatMap((node) =>
    node.links
      .filter(({ neighbor }) => neighbor.number > node.number)
      .map((end) => `link ${node.name} (${end.interface}) - ${end.neighbor.name} (${farEndOf(end).interface})`),
  );
  const onLans = lans.flatMap(({ name, members }) => [
    `LAN ${name}`,
    ...members.map(({ node }) => `${node.name} on ${name}`),
  ]);
  return new Set([...nodes.map(({ name }) => `node ${name}`), ...links, ...onLans]);
}

export function partsChanged(before: LabPlan, after: LabPlan): Pick<LabChange, 'added' | 'removed'> {
  const [old, now] = [partNames(before), partNames(after)];
  return { added: [...now].filter((name) => !old.has(name)), removed: [...old].filter((name) => !now.has(name)) };
}

/** Undefined if the lab is as its file says. */
export function differenceFromFile({ nodes, links, lans }: Ledger): LabWarning | undefined {
  const having = (wanted: Standing): string[] => {
    const has = ({ standing }: { standing: Standing }): boolean => standing === wanted;
    return [
      ...nodes.filter(has).map(({ name }) => `node ${name}`),
      ...links.filter(has).map(({ between }) => `link ${between.join(' - ')}`),
      ...lans.filter(has).map(({ between }) => `the LAN of ${between.join(' ')}`),
      ...lans
        .filter(isPresent)
        .flatMap((lan) => lan.members.filter(has).map(({ name }) => `${name} on ${lanNameOf(lan)}`)),
    ];
  };
  const clauses = (['added', 'removed'] as const)
    .filter((standing) => having(standing).length > 0)
    .map((standing) => `${standing} ${having(standing).join(', ')}`);
  if (clauses.length === 0) return undefined;
  return {
    kind: 'differs-from-file',
    nodes: nodes.filter(({ standing }) => standing !== 'file').map(({ name }) => name),
    message: `the lab differs from its file, as earlier changes have ${clauses.join(', and ')}; a reload with reset undoes them`,
  };
}
