/** Reads that the agent makes for itself, which no access rule binds. */
import { qualifyPath, route, type Filter, type Keys, type Schema, type SchemaNode } from '../../yang/index.js';
import type { ReadReply } from './request.js';

export async function wholeText({ first, rest }: ReadReply): Promise<string> {
  let text = first;
  for await (const piece of rest ?? []) text += piece;
  return text;
}

/** `path` is in the form of RFC 7951 §6.11. */
export const filterFor = (schema: Schema, path: string): Filter => ({ type: 'xpath', ...qualifyPath(schema, path) });

/** The keys of each instance of a container or a list in a reply of JSON. */
export function keysIn(reply: string, node: SchemaNode): Keys[] {
  type Members = Record<string, unknown>;
  let found: (readonly [Members, Keys])[] = [[JSON.parse(reply || '{}') as Members, []]];
  for (const step of route(node)) {
    found = found.flatMap(([members, keys]) =>
      ([members[step.member] ?? []].flat() as Members[]).map((each) => {
        const own = step.keys.map(({ member }) => (Array.isArray(each[member]) ? '' : String(each[member])));
        return [each, [...keys, ...own]] as const;
      }),
    );
  }
  return found.map(([, keys]) => keys);
}
