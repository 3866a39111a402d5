/* Structured results reach JavaScript as JSON text. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "glue.h"

static char *buffer;
static size_t used, size;

static void append(const char *bytes, size_t length)
{
    if (used + length >= size) {
        size = 2 * (used + length) + 64;
        buffer = realloc(buffer, size);
        if (!buffer) abort();
    }
    memcpy(buffer + used, bytes, length);
    used += length;
    buffer[used] = 0;
}

void json_begin(void)
{
    buffer = NULL;
    used = size = 0;
}

char *json_end(void)
{
    return buffer;
}

void json_raw(const char *text)
{
    append(text, strlen(text));
}

void json_string(const char *text)
{
    json_raw("\"");
    while (*text) {
        const char *start = text;
        char escape[8];

        while ((unsigned char)*text >= ' ' && *text != '"' && *text != '\\') text++;
        append(start, text - start);
        if (*text) append(escape, sprintf(escape, "\\u%04x", *text++));
    }
    json_raw("\"");
}

void json_qualified(const struct lys_module *module, const char *name)
{
    json_raw("\"");
    json_raw(module->name);
    json_raw(":");
    json_raw(name);
    json_raw("\"");
}

void json_number(int64_t number)
{
    char digits[24];

    append(digits, sprintf(digits, "%lld", number));
}

void json_item(void)
{
    if (!strchr("[{", buffer[used - 1])) json_raw(",");
}

void json_member(const char *name)
{
    json_item();
    json_string(name);
    json_raw(":");
}

void json_text_member(const char *name, const char *text)
{
    if (!text) return;
    json_member(name);
    json_string(text);
}

void json_flag_member(const char *name, int set)
{
    if (!set) return;
    json_member(name);
    json_raw("true");
}
