/* What history.c needs of blocks.c. */
#pragma once
#include "internal.h"

enum { BLOCK_SIZE = 32 * 1024, BLOCK_SLACK = 8 /* bytes after the newest row that may be written too */ };

/* Room for the row numbered `total`, at an even address. NULL if memory is short; the row still counts.
 * A block is not compressed if it has a row that `may_change`. */
void *ws_add_row(ws_history *history, size_t size, bool may_change);
/* It lasts until the next call. NULL if memory is or was short.
 * With `to_change`, it is NULL too where no row of the block `may_change`, so nothing is inflated. */
void *ws_find_row(ws_history *history, int rows_back, bool to_change);
