export const figure = (value) => (value === undefined ? '' : Number(value.toPrecision(3)).toLocaleString('en'));

/** In Markdown. */
export const table = ([head, ...rows]) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
