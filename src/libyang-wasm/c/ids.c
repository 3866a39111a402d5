/* Numbers the schema nodes, in the order in which they are first asked for. */
#include <stdlib.h>

#include "glue.h"

static const struct lysc_node **numbered;
static uint32_t numbered_count;

uint32_t schema_id(const struct lysc_node *node)
{
    if (!node->priv) {
        if (numbered_count % 1024 == 0) numbered = realloc(numbered, (numbered_count + 1024) * sizeof *numbered);
        numbered[numbered_count++] = node;
        ((struct lysc_node *)node)->priv = (void *)(uintptr_t)numbered_count;
    }
    return (uintptr_t)node->priv;
}

const struct lysc_node *schema_node(uint32_t id)
{
    return numbered[id - 1];
}
