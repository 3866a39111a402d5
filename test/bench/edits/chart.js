/** Draws time against size on logarithmic axes, one panel for each measurement. */
const [WIDTH, HEIGHT, LEFT, TOP, GAP_X, GAP_Y, COLUMNS] = [250, 170, 62, 70, 80, 75, 3];
const COLOURS = ['#0072b2', '#009e73', '#cc79a7', '#d55e00', '#e69f00'];
const GREY = '#666';

const text = (x, y, words, more = '') => `<text x="${x}" y="${y}" ${more}>${words}</text>`;
const timeLabel = (ms) => (ms >= 1000 ? `${ms / 1000} s` : `${Number(ms.toPrecision(1))} ms`);
const sizeLabel = (size) => (size >= 1e6 ? `${size / 1e6}M` : size >= 1000 ? `${size / 1000}k` : size);
const stroke = (name, names) =>
  name === 'floor' ? `stroke="${GREY}" stroke-dasharray="4 3"` : `stroke="${COLOURS[names.indexOf(name)]}"`;

/** Each panel has a `title`, and `curves`: for each name, pairs of a size and a time. */
export function chart(panels) {
  const all = [...new Set(panels.flatMap(({ curves }) => Object.keys(curves)))];
  const names = [...all.filter((name) => name !== 'floor'), 'floor'];
  const [width, height] = [
    LEFT + COLUMNS * (WIDTH + GAP_X) - 50,
    TOP + Math.ceil(panels.length / COLUMNS) * (HEIGHT + GAP_Y) - 25,
  ];
  const legend = names.map(
    (name, at) =>
      `<path d="M${LEFT + at * 185} 20h24" stroke-width="2" ${stroke(name, names)}/>${text(LEFT + at * 185 + 30, 24, name)}`,
  );
  const drawn = panels.map((panel, at) => {
    const [x, y] = [LEFT + (at % COLUMNS) * (WIDTH + GAP_X), TOP + Math.floor(at / COLUMNS) * (HEIGHT + GAP_Y)];
    return `<g transform="translate(${x} ${y})">\n${drawPanel(panel, names).join('\n')}\n</g>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">`,
    ...[`<rect width="${width}" height="${height}" fill="#fff"/>`, ...legend, ...drawn, '</svg>\n'],
  ].join('\n');
}

function drawPanel({ title, curves }, names) {
  const points = Object.values(curves).flat();
  const sizes = [...new Set(points.map(([size]) => size))];
  const [left, right] = [Math.min(...sizes), Math.max(...sizes)].map(Math.log10);
  const logs = points.map(([, time]) => Math.log10(time));
  const [low, high] = [Math.floor(Math.min(...logs)), Math.floor(Math.max(...logs)) + 1];
  const x = (size) => (((Math.log10(size) - left) / (right - left || 1)) * WIDTH).toFixed(1);
  const y = (time) => (((high - Math.log10(time)) / (high - low)) * HEIGHT).toFixed(1);
  const decades = Array.from({ length: high - low + 1 }, (_, at) => 10 ** (low + at));
  return [
    text(0, -12, title, 'font-weight="bold" font-size="13"'),
    ...decades.map(
      (time) =>
        `<path d="M0 ${y(time)}h${WIDTH}" stroke="#ddd"/>${text(-8, y(time), timeLabel(time), 'dy="4" text-anchor="end"')}`,
    ),
    ...sizes.map((size) => text(x(size), HEIGHT + 17, sizeLabel(size), 'text-anchor="middle"')),
    text(WIDTH / 2, HEIGHT + 34, 'entries', `text-anchor="middle" fill="${GREY}"`),
    ...Object.entries(curves).map(([name, curve]) => {
      const dots =
        name === 'floor' ? [] : curve.map(([size, time]) => `<circle cx="${x(size)}" cy="${y(time)}" r="2"/>`);
      const line = `<polyline points="${curve.map(([size, time]) => `${x(size)},${y(time)}`).join(' ')}"/>`;
      return `<g fill="none" stroke-width="2" ${stroke(name, names)}>${line}${dots.join('')}</g>`;
    }),
  ];
}
