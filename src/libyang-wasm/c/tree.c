/* Scratch data trees: building one node by node, and validating it in steps. */
#include <stdlib.h>
#include <string.h>

#include "glue.h"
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

/* Nodes come in schema order, so each goes last. LYD_WHEN_TRUE has libyang remove one whose `when` is false. */
static struct lyd_node *append(struct lyd_node **tree, struct lyd_node *parent, struct lyd_node *node)
{
    node->flags = LYD_WHEN_TRUE;
    lyd_insert_node(parent, parent ? NULL : tree, node, LYD_INSERT_NODE_LAST);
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

/* The value is in JSON's form and was checked before, so patterns need not be matched again. */
struct lyd_node *EXPORT(tree_add_term)(struct lyd_node **tree, struct lyd_node *parent, uint32_t id, const char *text,
        uint32_t hints)
{
    struct lyd_node *node;

    if (lyd_create_term(schema_node(id), text, strlen(text), 1, 1, NULL, LY_VALUE_JSON, NULL, hints, NULL, &node)) return NULL;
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

static void add_defaults_below(struct lyd_node *first, struct ly_ht *cache)
{
    for (struct lyd_node *node = first; node; node = node->next) {
        if (!(node->schema->nodetype & LYD_NODE_INNER)) continue;
        lyd_new_implicit(node, lyd_node_child_p(node), NULL, NULL, NULL, NULL, NULL, LYD_IMPLICIT_NO_STATE, cache, NULL);
        add_defaults_below(lyd_child(node), cache);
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

static int has_when(const struct lysc_node *schema)
{
    return lysc_has_when(schema) != NULL;
}

static int has_reference(const struct lysc_node *schema)
{
    return (schema->nodetype & LYD_NODE_TERM) && ((const struct lysc_node_leaf *)schema)->type->plugin->validate;
}

static void collect(struct lyd_node *first, int (*wanted)(const struct lysc_node *), struct ly_set *found)
{
    for (struct lyd_node *node = first; node; node = node->next) {
        if (wanted(node->schema)) ly_set_add(found, node, 1, NULL);
        collect(lyd_child(node), wanted, found);
    }
}

/*
 * Adds the defaults, then removes each node whose `when` is false, until none is. lyd_validate_all() does this once
 * and module by module, which makes its result depend on the order of the nodes.
 */
void EXPORT(tree_resolve_conditions)(struct lyd_node **tree)
{
    uint32_t before = UINT32_MAX;
    struct ly_ht *cache;

    if (lyd_val_getnext_ht_new(&cache)) abort();
    add_defaults_below(*tree, cache);
    lyd_val_getnext_ht_free(cache);
    for (int settled = 0; !settled;) {
        struct ly_set conditional = {0};

        collect(*tree, has_when, &conditional);
        settled = conditional.count == before;
        before = conditional.count;
        if (!settled) {
            settled = lyd_validate_unres(tree, NULL, LYD_TYPE_DATA_YANG, &conditional, LYXP_IGNORE_WHEN, NULL, NULL, NULL,
                    NULL, 0, NULL) != LY_SUCCESS;
        }
        ly_set_erase(&conditional, NULL);
    }
}

void EXPORT(tree_check_references)(struct lyd_node **tree)
{
    struct ly_set references = {0};

    collect(*tree, has_reference, &references);
    lyd_validate_unres(tree, NULL, LYD_TYPE_DATA_YANG, NULL, 0, &references, NULL, NULL, NULL, LYD_VALIDATE_MULTI_ERROR, NULL);
    ly_set_erase(&references, NULL);
}

/* Checks `must`, `mandatory`, `unique` and element counts in the module of a schema node. */
void EXPORT(tree_check_module)(struct lyd_node **tree, uint32_t id)
{
    lyd_validate_module_final(*tree, schema_node(id)->module, LYD_VALIDATE_NO_STATE | LYD_VALIDATE_MULTI_ERROR);
}

/* Checks the input of an RPC or action, a node of the tree whose conditions are resolved. */
void EXPORT(tree_check_operation)(struct lyd_node *operation)
{
    lyd_validate_op(operation, NULL, LYD_TYPE_RPC_YANG, NULL);
}
