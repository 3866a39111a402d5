/* What the glue files share. The glue does only what JavaScript cannot: struct fields, callbacks, out-parameters. */
#ifndef GLUE_H
#define GLUE_H

#include <stdint.h>

#include "libyang.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

/* An instance of the module has one context. */
extern struct ly_ctx *context;

/* Schema nodes cross to JavaScript as small numbers, which are the same in every instance that loads the same modules. */
uint32_t schema_id(const struct lysc_node *node);
const struct lysc_node *schema_node(uint32_t id);

/* A JSON text under construction. json_end() hands it over, for the caller to free. */
void json_begin(void);
void json_raw(const char *text);
void json_string(const char *text);
void json_qualified(const struct lys_module *module, const char *name);
void json_number(int64_t number);
/* Each of these two adds the comma before it, if one is needed. */
void json_item(void);
void json_member(const char *name);
/* The member is left out if `text` is NULL, or `set` is 0. */
void json_text_member(const char *name, const char *text);
void json_flag_member(const char *name, int set);
char *json_end(void);

/* Writes a value as RFC 7951 has it. */
void json_value(const struct lyd_value *value);

/* Whether a value of the type can hold prefixes, which differ between XML and JSON. */
int type_has_prefixes(const struct lysc_type *type);

/* Whether it takes other data to tell which member of a union holds a value (RFC 7950 section 9.12). */
int type_is_open(const struct lysc_type *type);

/* The constraints of state may read all data, also where an augment makes configuration their context node. */
#define accessible_tree(schema) ((schema)->flags & LYS_CONFIG_R ? LYXP_ACCESS_TREE_ALL : 0)

/* The JSON type that a value of an open union was given with. 0 for every other node, and for a default. */
#define own_hints(node) ((uint32_t)(uintptr_t)(node)->priv)

#endif
