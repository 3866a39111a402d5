/* Scratch data trees: building one node by node, and validating it in steps. */
#include <stdlib.h>
#include <string.h>

#include "glue.h"
#include "ly_common.h"
#include "parser_internal.h"
#include "tree_data_internal.h"
#include "validation.h"
#include "xpath.h"

/* A tree is the address of the pointer to its first top-level node. */
struct lyd_node **EXPORT(tree_create)(void)
{
    return calloc(1, sizeof(struct lyd_node *));
}

void EXPORT(tree_free)(struct lyd_node **tree)
{
    lyd_free_all(*tree);
    free(tree);
}

/* Nodes come in schema order, so each goes last. */
static struct lyd_node *append(struct lyd_node **tree, struct lyd_node *parent, struct lyd_node *node)
{
    node->flags = 0;
    if (node->schema->nodetype == LYS_LIST && !(node->schema->flags & LYS_KEYLESS)) {
        /* Only linked: an entry joins its parent's hash table when it gets its last key. */
        struct lyd_node **first = parent ? lyd_node_child_p(parent) : tree;

        node->parent = (struct lyd_node_inner *)parent;
        if (*first) lyd_insert_after_node(first, (*first)->prev, node);
        else *first = node;
    } else {
        lyd_insert_node(parent, parent ? NULL : tree, node, LYD_INSERT_NODE_LAST);
    }
    return node;
}

struct lyd_node *EXPORT(tree_add_inner)(struct lyd_node **tree, struct lyd_node *parent, uint32_t id)
{
    const struct lysc_node *schema = schema_node(id);
    struct lyd_node *node;

    if (schema->nodetype & LYD_NODE_ANY ? lyd_create_any(schema, NULL, LYD_ANYDATA_DATATREE, 1, &node)
            : lyd_create_inner(schema, &node)) {
        return NULL;
    }
    return append(tree, parent, node);
}

/*
 * libyang finds a key or a leaf-list item by its hash only if it is held by the first member of the union that its text
 * fits. So a value of an open union is stored that way. NULL if that would change its text.
 */
static struct lyd_node *create_untyped(const struct lysc_node *schema, const char *text)
{
    struct lyd_node *node;

    if (lyd_create_term(schema, text, strlen(text), 1, 1, NULL, LY_VALUE_JSON, NULL, LYD_HINT_DATA, NULL, &node)) return NULL;
    if (!strcmp(lyd_get_value(node), text)) return node;
    lyd_free_tree(node);
    return NULL;
}

/* The value is in JSON's form and was checked before, so patterns need not be matched again. */
struct lyd_node *EXPORT(tree_add_term)(struct lyd_node **tree, struct lyd_node *parent, uint32_t id, const char *text,
        uint32_t hints)
{
    const struct lysc_node *schema = schema_node(id);
    int is_open = type_is_open(((const struct lysc_node_leaf *)schema)->type);
    struct lyd_node *node = is_open ? create_untyped(schema, text) : NULL;

    if (!node && lyd_create_term(schema, text, strlen(text), 1, 1, NULL, LY_VALUE_JSON, NULL, hints, NULL, &node)) return NULL;
    if (is_open) node->priv = (void *)(uintptr_t)hints;
    return append(tree, parent, node);
}

/* The first instance of a schema node among the children of `parent`. */
struct lyd_node *EXPORT(tree_first)(struct lyd_node **tree, struct lyd_node *parent, uint32_t id)
{
    struct lyd_node *match = NULL;

    lyd_find_sibling_schema(parent ? lyd_child(parent) : *tree, schema_node(id), &match);
    return match;
}

struct lyd_node *EXPORT(tree_next)(const struct lyd_node *node)
{
    return node->next && node->next->schema == node->schema ? node->next : NULL;
}

/* What a tree is built to judge. As `Subject` in scratch-tree.ts. */
enum subject { CONFIGURATION_OR_INPUT, STATE, OUTPUT, NOTIFICATION };

/* State has defaults only within state that was given. */
static void add_defaults_below(struct lyd_node *first, enum subject subject, struct ly_ht *cache)
{
    for (struct lyd_node *node = first; node; node = node->next) {
        uint32_t options = (node->schema->flags & LYS_CONFIG_R ? 0 : LYD_IMPLICIT_NO_STATE)
                | (subject == OUTPUT ? LYD_IMPLICIT_OUTPUT : 0);

        /* libyang takes the `when` of a default to be true until it has looked. */
        node->flags &= ~LYD_WHEN_TRUE;
        if (!(node->schema->nodetype & LYD_NODE_INNER)) continue;
        lyd_new_implicit(node, lyd_node_child_p(node), NULL, NULL, NULL, NULL, NULL, options, cache, NULL);
        add_defaults_below(lyd_child(node), subject, cache);
    }
}

/* Adds the implicit top-level nodes of the module of a schema node. */
void EXPORT(tree_add_module)(struct lyd_node **tree, uint32_t id)
{
    struct ly_ht *cache;

    if (lyd_val_getnext_ht_new(&cache)) abort();
    lyd_new_implicit(NULL, tree, NULL, schema_node(id)->module, NULL, NULL, NULL, LYD_IMPLICIT_NO_STATE, cache, NULL);
    lyd_val_getnext_ht_free(cache);
    if (*tree) *tree = lyd_first_sibling(*tree);
}

/* LY_ENOT if a `when` of the node or of its cases is false. LY_EINCOMPLETE if one reads a node that is undecided. */
static LY_ERR evaluate_conditions(const struct lyd_node *tree, const struct lyd_node *node, uint32_t options)
{
    const struct lysc_node *schema = node->schema;
    LY_ARRAY_COUNT_TYPE i;

    do {
        struct lysc_when **whens = lysc_node_when(schema);

        LY_ARRAY_FOR(whens, i) {
            const struct lyd_node *from = whens[i]->context == schema ? node : lyd_parent(node);
            struct lyxp_set result = {0};
            LY_ERR error = lyxp_eval(context, whens[i]->cond, schema->module, LY_VALUE_SCHEMA_RESOLVED, whens[i]->prefixes,
                    from, from, tree, NULL, &result, LYXP_SCHEMA | accessible_tree(schema) | options);

            lyxp_set_cast(&result, LYXP_SET_BOOLEAN);
            if (error || !result.val.bln) return error ? error : LY_ENOT;
        }
        schema = schema->parent;
    } while (schema && (schema->nodetype & (LYS_CASE | LYS_CHOICE)));
    return LY_SUCCESS;
}

struct progress {
    uint32_t decided, waiting;
};

static void report_false_condition(const struct lyd_node *node)
{
    LOG_LOCSET(NULL, node);
    LOGVAL_APPTAG(context, "when-violation", LYVE_DATA, "A when is false.");
    LOG_LOCBACK(0, 1);
}

static void decide_conditions(struct lyd_node **tree, struct lyd_node *first, enum subject subject, uint32_t options,
        struct progress *progress)
{
    struct lyd_node *node, *next;

    LY_LIST_FOR_SAFE(first, next, node) {
        int is_given = !(node->flags & LYD_DEFAULT);

        /* State that is there only to be referred to comes without what its own conditions read. */
        if (subject != STATE && is_given && (node->schema->flags & LYS_CONFIG_R)) node->flags |= LYD_WHEN_TRUE;
        if (!(node->flags & LYD_WHEN_TRUE) && lysc_has_when(node->schema)) {
            LY_ERR outcome = evaluate_conditions(*tree, node, options);

            if (outcome == LY_EINCOMPLETE) {
                progress->waiting++;
                continue;
            }
            progress->decided++;
            if (outcome == LY_ENOT) {
                if (is_given && subject != CONFIGURATION_OR_INPUT) report_false_condition(node);
                if (node == *tree) *tree = next;
                lyd_free_tree(node);
                continue;
            }
            node->flags |= LYD_WHEN_TRUE;
        }
        decide_conditions(tree, lyd_child(node), subject, options, progress);
    }
}

/*
 * Adds the defaults, then removes each node whose `when` is false. A `when` waits for those of the nodes that it reads
 * (RFC 7950 section 7.21.5). lyd_validate_all() does not wait for defaults, so its result depends on their order.
 */
void EXPORT(tree_resolve_conditions)(struct lyd_node **tree, enum subject subject)
{
    struct progress progress;
    uint32_t options = 0;
    struct ly_ht *cache;

    if (lyd_val_getnext_ht_new(&cache)) abort();
    add_defaults_below(*tree, subject, cache);
    lyd_val_getnext_ht_free(cache);
    do {
        progress = (struct progress){0};
        decide_conditions(tree, *tree, subject, options, &progress);
        if (!progress.decided) options = LYXP_IGNORE_WHEN;
    } while (progress.waiting);
}

/* It judges a copy, by the value's own type, and leaves the node as create_untyped() made it. */
static void check_open(const struct lyd_node *tree, const struct lyd_node_term *term)
{
    struct lyd_value copy;

    if (term->value.realtype->plugin->duplicate(context, &term->value, &copy)) abort();
    copy.subvalue->hints = own_hints(&term->node);
    lyd_value_validate_incomplete(context, ((const struct lysc_node_leaf *)term->schema)->type, &copy, &term->node, tree);
    copy.realtype->plugin->free(context, &copy);
}

static void collect_references(const struct lyd_node *tree, struct lyd_node *first, struct ly_set *found)
{
    for (struct lyd_node *node = first; node; node = node->next) {
        const struct lysc_node_leaf *leaf = (const void *)node->schema;

        if (own_hints(node)) check_open(tree, (const void *)node);
        else if ((leaf->nodetype & LYD_NODE_TERM) && leaf->type->plugin->validate) ly_set_add(found, node, 1, NULL);
        collect_references(tree, lyd_child(node), found);
    }
}

void EXPORT(tree_check_references)(struct lyd_node **tree)
{
    struct ly_set references = {0};

    collect_references(*tree, *tree, &references);
    lyd_validate_unres(tree, NULL, LYD_TYPE_DATA_YANG, NULL, 0, &references, NULL, NULL, NULL, LYD_VALIDATE_MULTI_ERROR, NULL);
    ly_set_erase(&references, NULL);
}

/* Checks `must`, `mandatory`, `unique` and element counts in the module of a schema node. */
void EXPORT(tree_check_module)(struct lyd_node **tree, uint32_t id, enum subject subject)
{
    uint32_t options = LYD_VALIDATE_MULTI_ERROR | (subject == STATE ? 0 : LYD_VALIDATE_NO_STATE);

    lyd_validate_module_final(*tree, schema_node(id)->module, options);
}

/* Checks an input, an output or a notification, and takes it out of the tree. libyang wants the two apart. */
void EXPORT(tree_check_operation)(struct lyd_node **tree, struct lyd_node *operation, enum subject subject)
{
    enum lyd_type type = subject == OUTPUT ? LYD_TYPE_REPLY_YANG
            : subject == NOTIFICATION ? LYD_TYPE_NOTIF_YANG : LYD_TYPE_RPC_YANG;
    struct lyd_node *apart;

    if (lyd_dup_single(operation, NULL, LYD_DUP_RECURSIVE | LYD_DUP_WITH_PARENTS | LYD_DUP_WITH_FLAGS, &apart)) abort();
    if (operation == *tree) *tree = operation->next;
    lyd_free_tree(operation);
    lyd_validate_op(apart, *tree, type, NULL);
    lyd_free_all(apart);
}

/* libyang's own parser and printer. The agent has its own; these two are what the benchmark holds them against. */
int EXPORT(tree_parse)(struct lyd_node **tree, const char *xml)
{
    return lyd_parse_data_mem(context, xml, LYD_XML, LYD_PARSE_ONLY | LYD_PARSE_STRICT, 0, tree) == LY_SUCCESS;
}

char *EXPORT(tree_print)(struct lyd_node **tree)
{
    char *xml = NULL;

    lyd_print_mem(&xml, *tree, LYD_XML, LYD_PRINT_WITHSIBLINGS | LYD_PRINT_SHRINK);
    return xml;
}
