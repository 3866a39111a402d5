/** Random XPath 1.0 over the names of fixtures/read. */
import fc from 'fast-check';

const NAMES = [
  'top',
  'users',
  'user',
  'name',
  'company',
  'dept',
  'tag',
  'status',
  'logins',
  'stock',
  'item',
  'count',
  'log',
];
const STARTS = ['/top/users/user', '/top/stock/item', '/top/route', '/top/step', '/top/stock', '//*', '/top', '//name'];
const AXES = ['child', 'descendant', 'descendant-or-self', 'parent', 'ancestor', 'ancestor-or-self', 'self'];
const SIDEWAYS = ['following-sibling', 'preceding-sibling', 'following', 'preceding'];
const EQUALITIES = [
  "name='fred'",
  "name='root'",
  "code='nail'",
  'shelf=1',
  'count=0',
  "status='away'",
  'from=1',
  "to='3'",
];

const oneOf = (...texts) => fc.constantFrom(...texts);
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));

export const expressions = fc.letrec((tie) => {
  const some = (...choices) => fc.oneof({ maxDepth: 3, depthIdentifier: 'xpath' }, ...choices);
  const repeated = (part, maxLength) => fc.array(part, { maxLength }).map((all) => all.join(''));
  const test = fc.oneof(oneOf(...NAMES), oneOf('*', '*', 'node()', 'text()'));
  const axis = fc.oneof(fc.constant(''), joined(oneOf(...AXES, ...SIDEWAYS), '::'));
  return {
    predicates: some(
      fc.constant(''),
      joined('[', tie('condition'), ']'),
      joined('[', tie('condition'), '][', tie('condition'), ']'),
    ),
    step: fc.oneof(joined(axis, test, tie('predicates')), oneOf('..', ...NAMES)),
    relative: joined(tie('step'), repeated(joined(oneOf('/', '/', '//'), tie('step')), 1)),
    absolute: joined(oneOf(...STARTS), tie('predicates'), repeated(joined('/', tie('step')), 2)),
    nodes: some(
      tie('absolute'),
      joined(tie('absolute'), ' | ', tie('absolute')),
      joined('(', tie('absolute'), ')[', tie('condition'), ']'),
    ),
    condition: some(
      oneOf(...EQUALITIES, '1', '2', 'last()', 'position() > 1'),
      oneOf(...EQUALITIES),
      joined(tie('condition'), oneOf(' and ', ' or '), tie('condition')),
      joined('not(', tie('condition'), ')'),
      tie('relative'),
      joined(
        tie('relative'),
        oneOf(' = ', ' != ', ' < ', ' >= '),
        fc.oneof(oneOf('2', "'fred'", 'true()'), tie('absolute')),
      ),
      joined(oneOf('count(', 'sum(', 'string-length('), tie('relative'), ') > 1'),
      joined('contains(', tie('relative'), ", 'a')"),
    ),
  };
}).nodes;
