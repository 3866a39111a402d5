/** The configurations that are measured. `entries` gives the XML of the entries with these numbers. */
import { ipv4FromNumber } from '#dist/common/address.js';
import { rfc, SIDS, SPRING } from '../../support/sr-xml.js';

export const prefixOf = (number) => `${ipv4FromNumber(0x0a000000 + number)}/32`;
const SRGB = rfc.wrap(rfc.srgb([16, 1_048_575]));
const joined = (numbers, one) => numbers.map(one).join('');

export const range = (start, end) => Array.from({ length: end - start }, (_, at) => start + at);

export const WORKLOADS = {
  mappings: {
    base: SRGB,
    entries: (numbers) => rfc.wrap(rfc.mappings(joined(numbers, (number) => rfc.entry(prefixOf(number), number)))),
    // netconfd matches an identity only if it has its module's own prefix.
    byKey: (number) => rfc.wrap(rfc.mappings(rfc.entry(prefixOf(number)))).replace(/\bc(?=[=:])/g, 'sr-cmn'),
    sidOf: (number) => rfc.wrap(`<sid-db><sid><target>${prefixOf(number)}</target></sid></sid-db>`),
    mark: '<start-sid>',
  },
  tunnels: {
    base: SRGB,
    entries: (numbers) =>
      joined(numbers, (number) => {
        const route = joined([1, 2, number + 3], (sid) => `<explicit-route>${sid}</explicit-route>`);
        return `<tunnel ${SPRING}><name>t${number}</name><ingress>1</ingress><egress>${number + 3}</egress>${route}</tunnel>`;
      }),
    byKey: (number) => `<tunnel ${SPRING}><name>t${number}</name></tunnel>`,
    mark: '<egress>',
  },
  segments: {
    base: SRGB,
    entries: (numbers) =>
      joined(numbers, (number) => {
        const leaves = `<type>prefix</type><scope>global</scope><prefix ${SIDS}>${prefixOf(number)}</prefix>`;
        return `<segment ${SPRING}><name>s${number}</name>${leaves}</segment>`;
      }),
    byKey: (number) => `<segment ${SPRING}><name>s${number}</name></segment>`,
    mark: '<scope>',
  },
};

/** One-entry edits of a list. What they add is taken away again, so that it stays within 50 of its `size`. */
export class Growing {
  constructor(workload, size) {
    Object.assign(this, { workload, size, stored: size });
  }

  /** An action for timing.js, which sends its XML with `write`. */
  by(write) {
    const { workload, size } = this;
    const tidy = async () => {
      if (this.stored < size + 50) return;
      const added = workload.entries(range(size, this.stored));
      await write(added.replace(/<(mapping-entry|tunnel|segment)(?=[ >])/g, '$& nc:operation="delete"'));
      this.stored = size;
    };
    return { run: () => write(workload.entries([this.stored++])), tidy };
  }
}
