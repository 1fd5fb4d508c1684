/* Keeps the heap from holding on to memory. The first two do nothing with a C library other than glibc. */
#pragma once

/* Call before the first thread starts. Each would get a heap of its own, whose free end ws_trim_heap() cannot reach. */
void ws_use_one_heap(void);
/* Gives the system the free pages, even those between blocks in use. */
void ws_trim_heap(void);
/* Transparent huge pages would fill the heap's gaps again, 2 MB at a time. Children inherit this. */
void ws_refuse_huge_pages(void);
