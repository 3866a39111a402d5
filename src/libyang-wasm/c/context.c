/* The context: loading modules, and collecting errors. */
#include <stdlib.h>
#include <string.h>

#include "glue.h"

struct ly_ctx *context;

/* Returns the text of a module, allocated with malloc, or NULL. */
__attribute__((import_module("host"), import_name("find_module")))
char *host_find_module(const char *name, const char *revision);

static void free_text(void *text, void *user)
{
    free(text);
}

static LY_ERR import_module(const char *module, const char *revision, const char *submodule, const char *subrevision,
        void *user, LYS_INFORMAT *format, const char **text, ly_module_imp_data_free_clb *release)
{
    *text = submodule ? host_find_module(submodule, subrevision) : host_find_module(module, revision);
    *format = LYS_IN_YANG;
    *release = free_text;
    return *text ? LY_SUCCESS : LY_ENOTFOUND;
}

int EXPORT(context_create)(void)
{
    ly_log_options(LY_LOSTORE);
    ly_log_level(LY_LLERR);
    if (ly_ctx_new(NULL, LY_CTX_DISABLE_SEARCHDIRS | LY_CTX_DISABLE_SEARCHDIR_CWD | LY_CTX_EXPLICIT_COMPILE, &context)) {
        return 0;
    }
    ly_ctx_set_module_imp_clb(context, import_module, NULL);
    return 1;
}

/* `words` holds the module's name, then the features to turn on, with spaces between. */
int EXPORT(context_load)(char *words)
{
    const char **features = calloc(strlen(words) + 1, sizeof *features);
    const char *name = strtok(words, " ");
    int loaded;

    for (size_t i = 0; (features[i] = strtok(NULL, " ")); i++) {}
    loaded = ly_ctx_load_module(context, name, NULL, features) != NULL;
    free(features);
    return loaded;
}

int EXPORT(context_compile)(void)
{
    return ly_ctx_compile(context) == LY_SUCCESS;
}

/* The errors since the last call, as an array of YangError. */
char *EXPORT(take_errors)(void)
{
    json_begin();
    json_raw("[");
    for (const struct ly_err_item *error = ly_err_first(context); error; error = error->next) {
        json_item();
        json_raw("{");
        json_text_member("message", error->msg ? error->msg : "libyang failed");
        json_text_member("path", error->data_path ? error->data_path : error->schema_path);
        json_text_member("appTag", error->apptag);
        if (error->line) {
            json_member("line");
            json_number(error->line);
        }
        json_raw("}");
    }
    json_raw("]");
    ly_err_clean(context, NULL);
    return json_end();
}
