/** `show discriminators`. */
import { ipv4FromNumber } from '../../common/address.js';
import { defineView } from './view.js';

interface DiscriminatorRow {
  readonly discriminator: number;
  readonly dotted: string;
  readonly routers: readonly string[];
  readonly shared: boolean;
}

export const discriminators = defineView<DiscriminatorRow>({
  name: 'discriminators',
  none: 'No S-BFD discriminators are known.',
  summary: 'the S-BFD discriminators of the network, and the routers that have them',
  paths: ['oam/sbfd-discriminator'],
  lists: ['oam/sbfd-discriminator'],
  order: (a, b) => a.discriminator - b.discriminator,
  rows: (data) =>
    data.all('oam/sbfd-discriminator').map((entry) => {
      const discriminator = entry.number('discriminator')!;
      const routers = entry
        .all('router')
        .map((router) => router.text('name')!)
        .sort();
      return { discriminator, dotted: ipv4FromNumber(discriminator), routers, shared: entry.text('shared') === 'true' };
    }),
  columns: [
    { heading: 'DISCRIMINATOR', cell: (row) => row.discriminator },
    { heading: 'DOTTED', cell: (row) => row.dotted },
    { heading: 'ROUTERS', cell: (row) => row.routers.join(' ') },
    { heading: 'NOTE', cell: (row) => (row.shared ? 'not unique' : undefined), optional: true },
  ],
});
