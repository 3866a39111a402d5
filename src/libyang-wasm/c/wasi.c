/* What wasi-libc lacks, or does too slowly. */
#include <errno.h>
#include <stddef.h>
#include <stdint.h>

#define PAGE_BYTES 65536

/* libyang refers to it for printing to a file descriptor, which is never done here. */
int dup(int fd)
{
    (void)fd;
    errno = ENOSYS;
    return -1;
}

static int grow(size_t pages)
{
    return __builtin_wasm_memory_grow(0, pages) != SIZE_MAX;
}

/* Growing the memory is slow in Node, and wasi-libc does it a page at a time. This grows it by a quarter. */
void *sbrk(intptr_t increment)
{
    static uint64_t used;
    uint64_t pages = __builtin_wasm_memory_size(0);
    uint64_t start = used ? used : pages * PAGE_BYTES;
    uint64_t needed = (start + increment + PAGE_BYTES - 1) / PAGE_BYTES;
    size_t missing = needed > pages ? needed - pages : 0;

    if (increment < 0 || (missing && !(missing < pages / 4 && grow(pages / 4)) && !grow(missing))) {
        errno = ENOMEM;
        return (void *)-1;
    }
    used = start + increment;
    return (void *)(uintptr_t)start;
}
