/** Why a node that a module defines is not in the schema. */
import { perNode, route, type SchemaNode } from './node.js';
import type { Schema } from './schema.js';

/** In words, by the node's path without prefixes. */
const omissions = new WeakMap<Schema, ReadonlyMap<string, string>>();

const pathOf = perNode((node) =>
  route(node)
    .flatMap(({ cases, name }) => [...cases.flatMap((each) => [each.choice.name, each.name]), name])
    .map((step) => `/${step}`)
    .join(''),
);

function omissionsIn({ modules }: Schema): Map<string, string> {
  return new Map(
    modules.flatMap(({ name, omissions }) =>
      omissions.map(({ target, reason }) => {
        const words = `${name} marks it as not supported${reason ? `. ${reason.replace(/\s+/g, ' ')}` : ''}`;
        return [target.replace(/[\w.-]+:|\s/g, ''), words.replace(/\.$/, '')] as const;
      }),
    ),
  );
}

/** What the deviation says that took a child of this name from `parent`, if one did. */
export function whyOmitted(schema: Schema, parent: SchemaNode, name: string): string | undefined {
  if (!omissions.has(schema)) omissions.set(schema, omissionsIn(schema));
  const [all, above] = [omissions.get(schema)!, pathOf(parent)];
  const choices = new Set(parent.children.flatMap(({ cases }) => cases[0]?.choice.name ?? []));
  const isInChoice = (target: string): boolean =>
    target.endsWith(`/${name}`) && [...choices].some((choice) => target.startsWith(`${above}/${choice}/`));
  return all.get(`${above}/${name}`) ?? [...all].find(([target]) => isInChoice(target))?.[1];
}
