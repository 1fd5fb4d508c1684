/* The scrollback's memory. Rows leave in the order that they came, so they lie end to end in a list of blocks. */
#include "blocks.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

enum { NO_ROW = UINT16_MAX, FASTEST = 1 };

struct ws_block {
    ws_block *next;
    int64_t first_row; /* counted as the history's `total` is */
    uint8_t *data;
    size_t size;
    bool is_compressed, stays_plain;
};

static struct {
    int (*compress2)(uint8_t *to, unsigned long *room, const uint8_t *from, unsigned long size, int level);
    int (*uncompress)(uint8_t *to, unsigned long *room, const uint8_t *from, unsigned long size);
} zlib;

/* Python has loaded it, unless it was built with a copy of its own. The disk is never asked. */
static bool has_zlib(void)
{
    void *library = zlib.uncompress ? NULL : dlopen("libz.so.1", RTLD_NOW | RTLD_NOLOAD);
    if (library) {
        *(void **)&zlib.compress2 = dlsym(library, "compress2");
        *(void **)&zlib.uncompress = dlsym(library, "uncompress");
    }
    return zlib.compress2 && zlib.uncompress;
}

static void drop_oldest(ws_history *history)
{
    ws_block *oldest = history->oldest;
    history->oldest = oldest->next;
    history->last_read = NULL, history->inflated_from = NULL;
    free(oldest->data);
    free(oldest);
}

void ws_history_clear(ws_history *history)
{
    while (history->oldest)
        drop_oldest(history);
    free(history->inflated);
    history->newest = NULL, history->inflated = NULL;
    history->count = history->next = 0;
}

static bool add_block(ws_history *history)
{
    while (history->oldest != history->newest && history->oldest->next->first_row <= history->total - history->count)
        drop_oldest(history);
    ws_block *block = calloc(1, sizeof *block);
    if (!block || !(block->data = malloc(BLOCK_SIZE + BLOCK_SLACK))) {
        free(block);
        return false;
    }
    block->first_row = history->total;
    *(history->newest ? &history->newest->next : &history->oldest) = block;
    history->newest = block;
    return true;
}

void *ws_add_row(ws_history *history, size_t size, bool may_change)
{
    bool has_room = (history->newest && history->newest->size + size <= BLOCK_SIZE) || add_block(history);
    ws_block *block = history->newest;
    history->starts[history->next] = has_room ? (uint16_t)block->size : NO_ROW;
    history->next = history->next + 1 < history->limit ? history->next + 1 : 0;
    history->count = min(history->count + 1, history->limit);
    if (!has_room)
        return NULL;
    uint8_t *row = block->data + block->size;
    block->size += size + size % 2;
    block->stays_plain |= may_change;
    return row;
}

static ws_block *block_of(ws_history *history, int64_t row)
{
    ws_block *block = history->last_read && history->last_read->first_row <= row ? history->last_read : history->oldest;
    while (block->next && block->next->first_row <= row)
        block = block->next;
    return history->last_read = block;
}

/* NULL if memory is short. */
static uint8_t *inflated(ws_history *history, const ws_block *block)
{
    unsigned long room = BLOCK_SIZE;
    if (history->inflated_from != block) {
        history->inflated = history->inflated ? history->inflated : malloc(room);
        bool done = history->inflated && !zlib.uncompress(history->inflated, &room, block->data, block->size);
        history->inflated_from = done ? block : NULL;
    }
    return history->inflated_from ? history->inflated : NULL;
}

void *ws_find_row(ws_history *history, int rows_back, bool to_change)
{
    uint16_t start = history->starts[(history->next + history->limit - rows_back) % history->limit];
    ws_block *block = start == NO_ROW ? NULL : block_of(history, history->total - rows_back);
    if (!block || (to_change && !block->stays_plain))
        return NULL;
    uint8_t *data = block->is_compressed ? inflated(history, block) : block->data;
    return data ? data + start : NULL;
}

bool ws_history_compress_some(ws_grid *grid)
{
    ws_block *block = grid->history.oldest;
    while (block != grid->history.newest && (block->is_compressed || block->stays_plain))
        block = block->next;
    if (block == grid->history.newest || !has_zlib())
        return false;
    uint8_t compressed[BLOCK_SIZE], *data;
    unsigned long size = sizeof compressed;
    if (zlib.compress2(compressed, &size, block->data, block->size, FASTEST) || !(data = malloc(size))) {
        block->stays_plain = true;
        return true;
    }
    free(block->data);
    block->data = memcpy(data, compressed, size);
    block->size = size;
    block->is_compressed = true;
    return true;
}
