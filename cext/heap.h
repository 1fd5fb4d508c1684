/* Keeps glibc's malloc() from holding on to memory. With another C library, these do nothing. */
#pragma once

/* Call before the first thread starts. Each would get a heap of its own, whose free end ws_trim_heap() cannot reach. */
void ws_use_one_heap(void);
/* Gives the system the free pages, even those between blocks in use. */
void ws_trim_heap(void);
