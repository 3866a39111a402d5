/** `show reflector`. */
import { defineView, stateTone } from './view.js';

interface ReflectorRow {
  readonly state: 'up' | 'adminDown';
  readonly discriminators: readonly number[];
  readonly addresses: readonly string[];
  readonly 'allowed-sources': readonly string[];
  readonly answered: number | undefined;
  /** Packets, by reason. */
  readonly dropped: Readonly<Record<string, number>>;
  readonly fault: string | undefined;
}

const listDrops = ({ dropped }: ReflectorRow): string =>
  Object.entries(dropped)
    .map(([reason, packets]) => `${packets} ${reason}`)
    .join(', ') || '0';

export const reflector = defineView<ReflectorRow>({
  name: 'reflector',
  none: 'The S-BFD reflector is off.',
  summary: 'the S-BFD reflector: whom it answers, and what it has dropped',
  paths: ['sbfd/reflector'],
  rows: (data) =>
    data.all('sbfd/reflector').map((entry) => ({
      state: entry.boolean('admin-down') ? 'adminDown' : 'up',
      discriminators: entry.numbers('discriminator'),
      addresses: entry.texts('address'),
      'allowed-sources': entry.texts('allowed-source'),
      answered: entry.number('state/answered'),
      dropped: Object.fromEntries(
        entry.all('state/dropped').map((each) => [each.text('reason')!, each.number('packets')!]),
      ),
      fault: entry.text('state/fault'),
    })),
  columns: [
    { heading: 'STATE', cell: (row) => row.state, tone: (row) => (row.fault ? 'bad' : stateTone(row.state)) },
    { heading: 'DISCRIMINATORS', cell: (row) => row.discriminators.join(' ') },
    { heading: 'ADDRESSES', cell: (row) => row.addresses.join(' ') },
    { heading: 'ALLOWED', cell: (row) => row['allowed-sources'].join(' ') },
    { heading: 'ANSWERED', cell: (row) => row.answered },
    { heading: 'DROPPED', cell: listDrops },
    { heading: 'NOTE', cell: (row) => row.fault, optional: true },
  ],
});
