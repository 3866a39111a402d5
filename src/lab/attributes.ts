/** Reads what traffic engineering knows of a lab's links, and the names of their affinities. */
import { LAST_AFFINITY, type Affinity } from '../sr/topology/affinities.js';
import { LAST_TE_VALUE, MOST_SRLGS } from '../sr/topology/attributes.js';
import type { AttachmentPlan, LabPlan } from './plan.js';
import type { Field } from './yaml.js';

export const TE_SETTINGS = ['te-metric', 'delay', 'affinities', 'srlgs'] as const;

export type TeSettings = Partial<Record<(typeof TE_SETTINGS)[number], Field>>;

/** As in sr-agent-topology. */
const NAME = /^[A-Za-z][\w.-]{0,63}$/;

export function planAffinityNames(field: Field | undefined): LabPlan['affinities'] {
  const names = new Map<string, number>();
  if (field && !field.isMap && field.scalar !== null)
    field.fail('affinities gives each name its bit, such as `affinities: { red: 0, blue: 1 }`');
  for (const entry of field?.entries() ?? []) {
    if (!NAME.test(entry.name))
      entry.fail(
        `${JSON.stringify(entry.name)} is no name for an affinity; use a letter and up to 63 letters, digits, ., - and _`,
      );
    const bit = entry.integer(0, LAST_AFFINITY);
    const [rival] = [...names].find(([, each]) => each === bit) ?? [];
    if (rival !== undefined) entry.fail(`bit ${bit} already has the name ${rival}`);
    names.set(entry.name, bit);
  }
  return names;
}

/** One bit or name, or a list of them. */
export function affinitiesIn(field: Field, names: LabPlan['affinities']): Affinity[] {
  return listIn(field, (item) => {
    const text = item.text();
    if (/^[-+\d]/.test(text)) return item.integer(0, LAST_AFFINITY);
    if (names.has(text)) return text;
    const known = names.size > 0 ? `, only ${[...names.keys()].join(', ')}` : '';
    return item.fail(
      `there is no affinity ${JSON.stringify(text)}${known}; give it a bit at the top of the file, such as \`affinities: { red: 0 }\``,
    );
  });
}

export function srlgsIn(field: Field): number[] {
  const srlgs = listIn(field, (item) => item.integer(0, 2 ** 32 - 1));
  return srlgs.length > MOST_SRLGS ? field.fail(`${field.name} has at most ${MOST_SRLGS} values`) : srlgs;
}

const listIn = <Value>(field: Field, read: (item: Field) => Value): Value[] =>
  field.scalar === null ? [] : [...new Set(field.oneOrMore().map(read))];

export function planTe(settings: TeSettings, names: LabPlan['affinities']): AttachmentPlan['te'] {
  const filled = <Value>(list: Value[] | undefined): Value[] | undefined => (list?.length ? list : undefined);
  const te: AttachmentPlan['te'] = {
    'te-metric': settings['te-metric']?.integer(1, LAST_TE_VALUE),
    delay: settings.delay?.integer(1, LAST_TE_VALUE),
    affinity: filled(settings.affinities && affinitiesIn(settings.affinities, names)),
    srlg: filled(settings.srlgs && srlgsIn(settings.srlgs)),
  };
  return Object.values(te).some((value) => value !== undefined) ? te : undefined;
}
