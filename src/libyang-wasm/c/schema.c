/* Describes the compiled schema. schema-description.ts has the shape of the result. */
#include <stdlib.h>
#include <string.h>

#include "glue.h"
#include "xpath.h"

static void id_member(const char *name, const struct lysc_node *node)
{
    if (!node) return;
    json_member(name);
    json_number(schema_id(node));
}

static void begin_constraint(const char *kind, const char *expression)
{
    json_item();
    json_raw("{");
    json_text_member("kind", kind);
    json_text_member("expression", expression);
}

/* lys_find_expr_atoms() gives the same nodes, but does not tell whose values are used. */
static void describe_atoms(const struct lysc_node *from, const struct lysc_node *owner, const struct lyxp_expr *expression,
        const struct lysc_prefix *prefixes)
{
    struct lyxp_set set = {0};
    uint32_t options = LYXP_SCNODE_SCHEMA | accessible_tree(owner) | (owner->flags & LYS_IS_OUTPUT ? LYXP_SCNODE_OUTPUT : 0);
    int unbounded = lyxp_atomize(context, expression, owner->module, LY_VALUE_SCHEMA_RESOLVED, (void *)prefixes, from,
            from, &set, options) != LY_SUCCESS;

    id_member("context", from);
    json_member("atoms");
    json_raw("[");
    for (uint32_t i = 0; !unbounded && i < set.used; i++) {
        const struct lyxp_set_scnode *atom = &set.val.scnodes[i];
        int value_used = atom->in_ctx == LYXP_SET_SCNODE_ATOM_VAL;

        if (atom->type != LYXP_NODE_ELEM) {
            unbounded = value_used;
        } else if (atom->in_ctx >= LYXP_SET_SCNODE_ATOM_NODE) {
            json_item();
            json_raw("{");
            id_member("id", atom->scnode);
            json_flag_member("valueUsed", value_used);
            json_raw("}");
        }
    }
    json_raw("]");
    json_flag_member("unbounded", unbounded);
    lyxp_set_free_content(&set);
}

static void describe_references(const struct lysc_node *node, const struct lysc_type *type)
{
    const struct lysc_type_leafref *leafref = (const void *)type;
    const struct lysc_type_union *alternatives = (const void *)type;
    LY_ARRAY_COUNT_TYPE i;

    if (type->basetype == LY_TYPE_UNION) {
        LY_ARRAY_FOR(alternatives->types, i) describe_references(node, alternatives->types[i]);
    } else if (type->basetype == LY_TYPE_LEAFREF && leafref->require_instance) {
        begin_constraint("leafref", lyxp_get_expr(leafref->path));
        describe_atoms(node, node, leafref->path, leafref->prefixes);
        json_raw("}");
    } else if (type->basetype == LY_TYPE_INST && ((const struct lysc_type_instanceid *)type)->require_instance) {
        begin_constraint("instance-identifier", "");
        json_raw(",\"atoms\":[],\"unbounded\":true}");
    }
}

static void describe_uniques(const struct lysc_node_list *list)
{
    LY_ARRAY_COUNT_TYPE i, j;

    LY_ARRAY_FOR(list->uniques, i) {
        begin_constraint("unique", list->name);
        json_raw(",\"atoms\":[");
        LY_ARRAY_FOR(list->uniques[i], j) {
            json_item();
            json_raw("{");
            id_member("id", &list->uniques[i][j]->node);
            json_raw("}");
        }
        json_raw("]}");
    }
}

static void describe_constraints(const struct lysc_node *node)
{
    int is_operation = node->nodetype & (LYS_RPC | LYS_ACTION);
    const struct lysc_must *musts = lysc_node_musts(is_operation ? &((struct lysc_node_action *)node)->input.node : node);
    struct lysc_when **whens = lysc_node_when(node);
    LY_ARRAY_COUNT_TYPE i;

    json_member("constraints");
    json_raw("[");
    LY_ARRAY_FOR(whens, i) {
        begin_constraint("when", lyxp_get_expr(whens[i]->cond));
        describe_atoms(whens[i]->context, node, whens[i]->cond, whens[i]->prefixes);
        json_raw("}");
    }
    LY_ARRAY_FOR(musts, i) {
        begin_constraint("must", lyxp_get_expr(musts[i].cond));
        describe_atoms(node, node, musts[i].cond, musts[i].prefixes);
        json_raw("}");
    }
    if (node->nodetype & LYD_NODE_TERM) describe_references(node, ((const struct lysc_node_leaf *)node)->type);
    if (node->nodetype == LYS_LIST) describe_uniques((const void *)node);
    json_raw("]");
}

/* For a node whose description has none: its constraints, and then those of each case and choice around it. */
char *EXPORT(schema_describe_constraints)(uint32_t id)
{
    const struct lysc_node *node = schema_node(id);

    json_begin();
    json_raw("[");
    do {
        json_item();
        json_raw("{");
        describe_constraints(node);
        json_raw("}");
        node = node->parent;
    } while (node && (node->nodetype & (LYS_CASE | LYS_CHOICE)));
    json_raw("]");
    ly_err_clean(context, NULL);
    return json_end();
}

static void describe_extensions(const struct lysc_node *node)
{
    LY_ARRAY_COUNT_TYPE i;

    if (!node->exts) return;
    json_member("extensions");
    json_raw("[");
    LY_ARRAY_FOR(node->exts, i) {
        json_item();
        json_qualified(node->exts[i].def->module, node->exts[i].def->name);
    }
    json_raw("]");
}

static void describe_counts(uint32_t min, uint32_t max)
{
    json_member("minElements");
    json_number(min);
    if (max == UINT32_MAX) return;
    json_member("maxElements");
    json_number(max);
}

static void describe_enums(const struct lysc_type_enum *type)
{
    LY_ARRAY_COUNT_TYPE i;

    json_member("enums");
    json_raw("{");
    LY_ARRAY_FOR(type->enums, i) {
        json_member(type->enums[i].name);
        json_number(type->enums[i].value);
    }
    json_raw("}");
}

static void describe_term(const struct lysc_node *node)
{
    const struct lysc_node_leaf *leaf = (const void *)node;
    const struct lysc_node_leaflist *leaf_list = (const void *)node;
    const struct lysc_type *type = leaf->type;
    LY_ARRAY_COUNT_TYPE i;

    if (type->basetype == LY_TYPE_LEAFREF) {
        json_text_member("leafrefPath", lyxp_get_expr(((const struct lysc_type_leafref *)type)->path));
        id_member("leafrefTarget", lysc_node_lref_target(node));
        type = ((const struct lysc_type_leafref *)type)->realtype;
    }
    if (type->basetype == LY_TYPE_ENUM) describe_enums((const void *)type);
    json_member("type");
    json_number(type->basetype);
    json_flag_member("hasPrefixes", type_has_prefixes(type));
    json_flag_member("openUnion", type_is_open(leaf->type));
    if (node->nodetype == LYS_LEAFLIST) describe_counts(leaf_list->min, leaf_list->max);
    if (!leaf->dflt) return;
    json_member("defaults");
    json_raw("[");
    if (node->nodetype == LYS_LEAF) {
        json_value(leaf->dflt);
    } else {
        LY_ARRAY_FOR(leaf_list->dflts, i) {
            json_item();
            json_value(leaf_list->dflts[i]);
        }
    }
    json_raw("]");
}

static const char *kind_of(const struct lysc_node *node)
{
    switch (node->nodetype) {
    case LYS_ANYXML: return "anydata";
    case LYS_RPC: return "rpc";
    case LYS_OUTPUT: return "output";
    default: return lys_nodetype2str(node->nodetype);
    }
}

static void describe_nodes(const struct lysc_node *first);

static void describe_node(const struct lysc_node *node)
{
    const struct lysc_node_action *operation = (const void *)node;
    const struct lysc_node_list *list = (const void *)node;
    int is_operation = node->nodetype & (LYS_RPC | LYS_ACTION);

    json_item();
    json_raw("{");
    id_member("id", node);
    json_text_member("kind", kind_of(node));
    json_text_member("name", node->name);
    json_text_member("module", node->module->name);
    json_flag_member("config", node->flags & LYS_CONFIG_W);
    json_flag_member("presence", node->nodetype == LYS_CONTAINER && (node->flags & LYS_PRESENCE));
    json_flag_member("mandatory", node->flags & LYS_MAND_TRUE);
    json_flag_member("isKey", lysc_is_key(node));
    json_flag_member("userOrdered", lysc_is_userordered(node));
    describe_extensions(node);
    if (!(node->flags & (LYS_CONFIG_R | LYS_IS_OUTPUT | LYS_IS_NOTIF))) describe_constraints(node);
    if (node->nodetype == LYS_LIST) describe_counts(list->min, list->max);
    if (node->nodetype == LYS_CHOICE) id_member("defaultCase", (const void *)((const struct lysc_node_choice *)node)->dflt);
    if (node->nodetype & LYD_NODE_TERM) {
        describe_term(node);
    } else {
        json_member("children");
        json_raw("[");
        describe_nodes(is_operation ? operation->input.child : lysc_node_child(node));
        if (is_operation) describe_node(&operation->output.node);
        describe_nodes((const void *)lysc_node_actions(node));
        describe_nodes((const void *)lysc_node_notifs(node));
        json_raw("]");
    }
    json_raw("}");
}

/* The children of all the cases of a choice are linked into one list, so a case ends where the parent changes. */
static void describe_nodes(const struct lysc_node *first)
{
    for (const struct lysc_node *node = first; node && node->parent == first->parent; node = node->next) describe_node(node);
}

static void describe_identities(const struct lysc_ident *identities)
{
    LY_ARRAY_COUNT_TYPE i, j;

    json_member("derived");
    json_raw("{");
    LY_ARRAY_FOR(identities, i) {
        json_member(identities[i].name);
        json_raw("[");
        LY_ARRAY_FOR(identities[i].derived, j) {
            json_item();
            json_qualified(identities[i].derived[j]->module, identities[i].derived[j]->name);
        }
        json_raw("]");
    }
    json_raw("}");
}

/*
 * libyang implements ietf-yang-schema-mount in every context, but the agent mounts nothing. Its nodes stay in the
 * schema, without data, because stored access rules and users' leafrefs may name them.
 */
static int is_implemented(const struct lys_module *module)
{
    return module->implemented && strcmp(module->name, "ietf-yang-schema-mount");
}

static void describe_omissions(const struct lysp_deviation *deviations)
{
    LY_ARRAY_COUNT_TYPE i;

    json_member("omissions");
    json_raw("[");
    LY_ARRAY_FOR(deviations, i) {
        if (!deviations[i].deviates || deviations[i].deviates->mod != LYS_DEV_NOT_SUPPORTED) continue;
        json_item();
        json_raw("{");
        json_text_member("target", deviations[i].nodeid);
        json_text_member("reason", deviations[i].dsc);
        json_raw("}");
    }
    json_raw("]");
}

static void describe_module(const struct lys_module *module)
{
    const struct lysp_feature *feature = NULL;
    uint32_t submodule = 0;
    LY_ARRAY_COUNT_TYPE i;

    json_item();
    json_raw("{");
    json_text_member("name", module->name);
    json_text_member("revision", module->revision);
    json_text_member("namespace", module->ns);
    json_text_member("prefix", module->prefix);
    json_text_member("yangVersion", module->parsed->version == LYS_VERSION_1_1 ? "1.1" : "1");
    json_raw(is_implemented(module) ? ",\"implemented\":true" : ",\"implemented\":false");
    describe_identities(module->identities);
    describe_omissions(module->implemented ? module->parsed->deviations : NULL);
    json_raw(",\"features\":[");
    while ((feature = lysp_feature_next(feature, module->parsed, &submodule))) {
        if (!(feature->flags & LYS_FENABLED)) continue;
        json_item();
        json_string(feature->name);
    }
    json_raw("],\"deviations\":[");
    LY_ARRAY_FOR(module->deviated_by, i) {
        json_item();
        json_string(module->deviated_by[i]->name);
    }
    json_raw("],\"submodules\":[");
    LY_ARRAY_FOR(module->parsed->includes, i) {
        const struct lysp_submodule *included = module->parsed->includes[i].submodule;

        json_item();
        json_raw("{");
        json_text_member("name", included->name);
        json_text_member("revision", included->revs ? included->revs[0].date : NULL);
        json_raw("}");
    }
    json_raw("]}");
}

char *EXPORT(schema_describe)(void)
{
    const struct lys_module *module;
    uint32_t i;

    json_begin();
    json_raw("{\"modules\":[");
    for (i = 0; (module = ly_ctx_get_module_iter(context, &i));) describe_module(module);
    json_raw("],\"nodes\":[");
    for (i = 0; (module = ly_ctx_get_module_iter(context, &i));) {
        if (!module->compiled) continue;
        describe_nodes(module->compiled->data);
        describe_nodes((const void *)module->compiled->rpcs);
        describe_nodes((const void *)module->compiled->notifs);
    }
    json_raw("]}");
    ly_err_clean(context, NULL);
    return json_end();
}
