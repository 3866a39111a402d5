/* Single values: checking them against a type, and their canonical form. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "glue.h"
#include "plugins_types.h"
#include "tree_data_internal.h"
#include "xml.h"

/* How RFC 7951 writes a value. As ValueKind in values.ts. */
enum kind { INVALID, FREE_TEXT, STRING, NUMBER, BOOLEAN, EMPTY };

static enum kind kind_of(const struct lyd_value *value)
{
    switch (value->realtype->basetype) {
    case LY_TYPE_UNION: return kind_of(&value->subvalue->value);
    case LY_TYPE_BOOL: return BOOLEAN;
    case LY_TYPE_EMPTY: return EMPTY;
    case LY_TYPE_STRING: return ((const struct lysc_type_str *)value->realtype)->patterns ? STRING : FREE_TEXT;
    case LY_TYPE_INT8: case LY_TYPE_INT16: case LY_TYPE_INT32:
    case LY_TYPE_UINT8: case LY_TYPE_UINT16: case LY_TYPE_UINT32: return NUMBER;
    default: return STRING;
    }
}

void json_value(const struct lyd_value *value)
{
    const char *text = lyd_value_get_canonical(context, value);
    enum kind kind = kind_of(value);

    if (kind == NUMBER || kind == BOOLEAN) json_raw(text);
    else json_string(text);
}

int type_has_prefixes(const struct lysc_type *type)
{
    const struct lysc_type_union *alternatives = (const void *)type;
    LY_ARRAY_COUNT_TYPE i;

    switch (type->basetype) {
    case LY_TYPE_LEAFREF:
        return type_has_prefixes(((const struct lysc_type_leafref *)type)->realtype);
    case LY_TYPE_UNION:
        LY_ARRAY_FOR(alternatives->types, i) {
            if (type_has_prefixes(alternatives->types[i])) return 1;
        }
        return 0;
    case LY_TYPE_STRING:
        return strstr(type->plugin->id, "xpath1.0") || strstr(type->plugin->id, "instance-identifier");
    default:
        return type->basetype == LY_TYPE_IDENT || type->basetype == LY_TYPE_INST;
    }
}

int type_is_open(const struct lysc_type *type)
{
    const struct lysc_type_union *alternatives = (const void *)type;
    const struct lysc_type_leafref *leafref = (const void *)type;
    LY_ARRAY_COUNT_TYPE i;

    if (type->basetype == LY_TYPE_LEAFREF) return leafref->require_instance && type_is_open(leafref->realtype);
    if (type->basetype != LY_TYPE_UNION) return 0;
    LY_ARRAY_FOR(alternatives->types, i) {
        const struct lysc_type *member = alternatives->types[i];

        if (member->basetype == LY_TYPE_LEAFREF && ((const struct lysc_type_leafref *)member)->require_instance) return 1;
        if (member->basetype == LY_TYPE_INST && ((const struct lysc_type_instanceid *)member)->require_instance) return 1;
    }
    return 0;
}

/* `words` holds pairs of a prefix and a namespace, each ended by a newline. It is cut up in place. */
static void read_namespaces(char *words, struct ly_set *namespaces)
{
    while (*words) {
        struct lyxml_ns *declared = calloc(1, sizeof *declared);
        char *prefix = strsep(&words, "\n");

        declared->prefix = *prefix ? prefix : NULL;
        declared->uri = strsep(&words, "\n");
        ly_set_add(namespaces, declared, 1, NULL);
    }
}

/* The last value that value_check() or value_resolve() accepted. */
static struct lyd_value checked;

/*
 * Returns the kind of the value, or INVALID. If `hints` is 0 the text is XML, and the declarations of its prefixes
 * follow its NUL. Otherwise it is JSON, and `hints` say which type it had there.
 */
int EXPORT(value_check)(uint32_t id, char *text, uint32_t hints)
{
    const struct lysc_node_leaf *leaf = (const void *)schema_node(id);
    struct ly_set namespaces = {0};
    size_t length = strlen(text);
    LY_ERR result;

    if (checked.realtype) checked.realtype->plugin->free(context, &checked);
    if (!hints) read_namespaces(text + length + 1, &namespaces);
    result = lyd_value_store(context, &checked, leaf->type, text, length, 0, 0, NULL, hints ? LY_VALUE_JSON : LY_VALUE_XML,
            hints ? NULL : &namespaces, hints ? hints : LYD_HINT_DATA, &leaf->node, NULL);
    ly_set_erase(&namespaces, free);
    if (result == LY_SUCCESS) return kind_of(&checked);
    checked.realtype = NULL;
    return INVALID;
}

const char *EXPORT(value_canonical)(void)
{
    return lyd_value_get_canonical(context, &checked);
}

/* Whether a type takes a text in JSON's form, and makes this of it. */
static int reads_as(const struct lysc_node *leaf, const struct lysc_type *type, const char *text, uint32_t hints,
        const char *canonical)
{
    struct lyd_value value;
    int same;

    if (lyd_value_store(context, &value, type, text, strlen(text), 0, 0, NULL, LY_VALUE_JSON, NULL, hints, leaf, NULL)) return 0;
    same = !strcmp(lyd_value_get_canonical(context, &value), canonical);
    value.realtype->plugin->free(context, &value);
    return same;
}

static int keeps_text(const struct lysc_node *leaf, const struct lysc_type *type, const char *text)
{
    const struct lysc_type_union *alternatives = (const void *)type;
    LY_ARRAY_COUNT_TYPE i;

    if (type->basetype == LY_TYPE_LEAFREF) return keeps_text(leaf, ((const struct lysc_type_leafref *)type)->realtype, text);
    if (type->basetype != LY_TYPE_UNION) return reads_as(leaf, type, text, LYD_VALHINT_STRING, text);
    LY_ARRAY_FOR(alternatives->types, i) {
        if (keeps_text(leaf, alternatives->types[i], text)) return 1;
    }
    return 0;
}

/*
 * Follows value_check(). Whether the text may yet go to a member of an open union that keeps it as it is, and still
 * gives the checked value without the declarations of its prefixes.
 */
int EXPORT(value_may_stay)(uint32_t id, const char *text)
{
    const struct lysc_node_leaf *leaf = (const void *)schema_node(id);
    int may_stay;

    if (!type_is_open(leaf->type)) return 0;
    may_stay = keeps_text(&leaf->node, leaf->type, text) &&
            reads_as(&leaf->node, leaf->type, text, LYD_HINT_DATA, lyd_value_get_canonical(context, &checked));
    ly_err_clean(context, NULL);
    return may_stay;
}

/* The own hints of the target of the checked value, or 0. */
static uint32_t hints_of_target(const struct lysc_type_leafref *type, const struct lyd_node *node, const struct lyd_node *tree)
{
    struct ly_set *targets = NULL;
    char *message = NULL;
    uint32_t hints = 0;

    if (!lyplg_type_resolve_leafref(type, node, &checked, tree, &targets, &message) && targets && targets->count) {
        hints = own_hints(targets->dnodes[0]);
    }
    ly_set_free(targets, NULL);
    free(message);
    return hints;
}

/* Like value_check() for JSON, but a reference must find its target from a node of a tree. It leaves no error. */
int EXPORT(value_resolve)(struct lyd_node **tree, const struct lyd_node *node, char *text, uint32_t hints)
{
    const struct lysc_type *type = ((const struct lysc_node_leaf *)node->schema)->type;
    uint32_t id = schema_id(node->schema);
    int is_valid = value_check(id, text, hints) != INVALID;

    if (is_valid && type->basetype == LY_TYPE_LEAFREF) {
        /* RFC 7951 section 6.7: it is written as its target is. */
        hints = hints_of_target((const void *)type, node, *tree);
        is_valid = hints && value_check(id, text, hints) != INVALID;
    } else if (is_valid) {
        is_valid = lyd_value_validate_incomplete(context, type, &checked, node, *tree) == LY_SUCCESS;
    }
    ly_err_clean(context, NULL);
    return is_valid ? kind_of(&checked) : INVALID;
}

static void describe_range(const char *name, const struct lysc_range *range, int is_signed)
{
    LY_ARRAY_COUNT_TYPE i;
    char part[64];

    if (!range) return;
    json_member(name);
    json_raw("[");
    LY_ARRAY_FOR(range->parts, i) {
        sprintf(part, is_signed ? "[\"%" PRId64 "\",\"%" PRId64 "\"]" : "[\"%" PRIu64 "\",\"%" PRIu64 "\"]",
                range->parts[i].min_u64, range->parts[i].max_u64);
        json_item();
        json_raw(part);
    }
    json_raw("]");
}

static void describe_derived(const struct lysc_ident *base)
{
    LY_ARRAY_COUNT_TYPE i;

    LY_ARRAY_FOR(base->derived, i) {
        const struct lysc_ident *identity = base->derived[i];

        if (identity->module->implemented && lys_identity_iffeature_value(identity) == LY_SUCCESS) {
            json_item();
            json_qualified(identity->module, identity->name);
        }
        describe_derived(identity);
    }
}

static void describe_type(const struct lysc_type *type)
{
    const struct lysc_type_union *alternatives = (const void *)type;
    const struct lysc_type_enum *enumeration = (const void *)type;
    const struct lysc_type_dec *decimal = (const void *)type;
    LY_DATA_TYPE base = type->basetype;
    LY_ARRAY_COUNT_TYPE i;

    if (base == LY_TYPE_LEAFREF) return describe_type(((const struct lysc_type_leafref *)type)->realtype);
    if (base == LY_TYPE_UNION) {
        LY_ARRAY_FOR(alternatives->types, i) describe_type(alternatives->types[i]);
        return;
    }
    json_item();
    json_raw("{\"type\":");
    json_number(base);
    json_text_member("typedef", type->name);
    if (base == LY_TYPE_STRING || base == LY_TYPE_BINARY) {
        describe_range("length", ((const struct lysc_type_str *)type)->length, 0);
    } else if (base == LY_TYPE_DEC64) {
        describe_range("range", decimal->range, 1);
        json_member("fractionDigits");
        json_number(decimal->fraction_digits);
    } else if (base >= LY_TYPE_INT8 || (base >= LY_TYPE_UINT8 && base <= LY_TYPE_UINT64)) {
        describe_range("range", ((const struct lysc_type_num *)type)->range, base >= LY_TYPE_INT8);
    } else if (base == LY_TYPE_ENUM || base == LY_TYPE_BITS) {
        json_raw(",\"names\":[");
        LY_ARRAY_FOR(enumeration->enums, i) {
            json_item();
            json_string(enumeration->enums[i].name);
        }
        json_raw("]");
    } else if (base == LY_TYPE_IDENT) {
        json_raw(",\"names\":[");
        describe_derived(((const struct lysc_type_identityref *)type)->bases[0]);
        json_raw("]");
    }
    json_raw("}");
}

/* What a leaf accepts, as an array of TypeDescription: one for each member of a union. */
char *EXPORT(value_describe_type)(uint32_t id)
{
    json_begin();
    json_raw("[");
    describe_type(((const struct lysc_node_leaf *)schema_node(id))->type);
    json_raw("]");
    return json_end();
}
