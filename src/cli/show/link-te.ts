/** The attributes of the links in `show topology`. */
import type { Entry, NodeDataAt } from './entry.js';

interface ShownTe {
  readonly 'te-metric'?: number;
  readonly delay?: number;
  /** By name, where this node has one for the bit. */
  readonly affinities: readonly (number | string)[];
  readonly srlgs: readonly number[];
}

/** By application. */
export type LinkTe = Readonly<Partial<Record<string, ShownTe>>>;

export function linkTeIn(link: Entry<NodeDataAt<'topology/database/node/link'>>): LinkTe | undefined {
  const entries = link.all('te').map((te): [string, ShownTe] => [
    te.text('application')!,
    {
      'te-metric': te.number('te-metric'),
      delay: te.number('delay'),
      affinities: te.texts('affinity').map((text) => (/^\d+$/.test(text) ? Number(text) : text)),
      srlgs: te.numbers('srlg'),
    },
  ]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** What policies use, and after it what the others use if that differs: `77 (flex-algo 80)`. */
export function teCell(te: LinkTe | undefined, key: keyof ShownTe): string {
  const textFor = (use: string): string => [te?.[use]?.[key] ?? []].flat().join(' ');
  const own = textFor('sr-policy');
  const others = ['lfa', 'flex-algo']
    .filter((use) => textFor(use) !== own)
    .map((use) => `${use} ${textFor(use) || 'none'}`);
  return others.length > 0 ? `${own || 'none'} (${others.join(', ')})` : own;
}
