/** Names that the user gives, in which `*` stands for any text. */

const MOST_LISTED = 25;

export const isGlob = (pattern: string): boolean => pattern.includes('*');

export function matcherOf(pattern: string): (name: string) => boolean {
  const parts = pattern.split('*');
  const [first, last] = [parts.shift()!, parts.pop()];
  return (name) => {
    if (last === undefined) return name === first;
    let at = name.startsWith(first) ? first.length : -1;
    for (const part of parts) at = at < 0 || !name.includes(part, at) ? -1 : name.indexOf(part, at) + part.length;
    return at >= 0 && name.slice(at).endsWith(last);
  };
}

/** What exists in place of `unknown`. Of many, those that are most like it. */
export function existing(names: readonly string[], unknown: string): string {
  const all = [...new Set(names)].sort();
  if (all.length === 0) return 'there are none';
  if (all.length <= MOST_LISTED) return `there ${all.length === 1 ? 'is' : 'are'} only ${all.join(', ')}`;
  const triples = Array.from(unknown.slice(2, 100), (_, at) => unknown.slice(at, at + 3));
  const likeness = (name: string): number => triples.filter((each) => name.includes(each)).length - name.length / 100;
  const likeliest = all.sort((a, b) => likeness(b) - likeness(a)).slice(0, MOST_LISTED);
  return `there are ${likeliest.join(', ')} and ${all.length - MOST_LISTED} more`;
}
