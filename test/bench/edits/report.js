/** The results as Markdown tables, and as the panels of the chart. */
import { figure, table } from '../report.js';

const ROWS = {
  edit: 'One-entry edit',
  editP99: 'One-entry edit, p99',
  cold: 'First 100 edits after a start, mean',
  coldMedian: 'First 100 edits after a start, median',
  coldP99: 'First 100 edits after a start, p99',
  commit: 'Edit of the candidate and commit',
  commitP99: 'Edit of the candidate and commit, p99',
  readOne: 'Read by key',
  readOneP99: 'Read by key, p99',
  load: 'Load',
  readAll: 'Read all',
  restart: 'Restart',
  readSid: 'Read one SID of the SID database',
  readSidP99: 'Read one SID of the SID database, p99',
  event: 'One event to 500 subscribers',
  memory: 'Peak memory, MiB',
};

/** `results` has a Map from size to row for each series. */
export function figures(results) {
  const sizes = [...new Set(Object.values(results).flatMap((rows) => [...rows.keys()]))].sort((a, b) => a - b);
  const lines = Object.entries(ROWS).flatMap(([row, title]) =>
    Object.entries(results).map(([name, rows]) => [title, name, ...sizes.map((size) => figure(rows.get(size)?.[row]))]),
  );
  return table([
    ['Milliseconds', 'Of', ...sizes.map(figure)],
    ...lines.filter((cells) => cells.slice(2).some(Boolean)),
  ]);
}

export function targets(results) {
  const at = (name, size) => results[name]?.get(size) ?? {};
  const [ours, floor] = [at('sr-agent mappings', 100_000), at('floor', 100_000)];
  const growth = ['mappings', 'tunnels', 'segments'].flatMap((kind) =>
    ['load', 'readAll', 'restart'].map((row) => {
      const [small, large] = [10_000, 100_000].map((size) => at(`sr-agent ${kind}`, size)[row]);
      return [`${ROWS[row]}, ${kind}: 100,000 ÷ 10,000`, large / small, 10];
    }),
  );
  const lines = [
    ['One-entry edit ÷ floor', ours.edit / floor.edit, 5],
    ['One-entry edit: 100,000 ÷ 1,000', ours.edit / at('sr-agent mappings', 1000).edit, 3],
    ['One-entry edit: p99 ÷ median', ours.editP99 / ours.edit, 5],
    ['First 100 edits: mean ÷ a warm edit', ours.cold / ours.edit, 2],
    ['First 100 edits: p99 ÷ median', ours.coldP99 / ours.coldMedian, 5],
    ['Edit and commit ÷ floor', ours.commit / floor.commit, 10],
    ['Read by key ÷ floor', ours.readOne / floor.readOne, 3],
    ["Load ÷ libyang's parse", ours.load / floor.load, 2],
    ["Read all ÷ libyang's print", ours.readAll / floor.readAll, 1.5],
    ['Peak memory, MiB', ours.memory, 512],
    ...growth,
  ].filter(([, value]) => Number.isFinite(value));
  return table([
    ['Target', 'Measured', 'At most', 'Met'],
    ...lines.map(([title, value, most]) => [title, figure(value), figure(most), value <= most ? 'yes' : 'NO']),
  ]);
}

export function panels(results) {
  return ['edit', 'commit', 'readOne', 'load', 'readAll', 'restart'].flatMap((row) => {
    const curveOf = (rows) => [...rows].flatMap(([size, values]) => (values[row] ? [[size, values[row]]] : []));
    const curves = Object.entries(results)
      .map(([name, rows]) => [name, curveOf(rows)])
      .filter(([, curve]) => curve.length > 0);
    return curves.length > 0 ? { title: ROWS[row], curves: Object.fromEntries(curves) } : [];
  });
}
