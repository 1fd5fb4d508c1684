#include "heap.h"

#include <malloc.h>
#include <sys/prctl.h>

void ws_use_one_heap(void)
{
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1);
#endif
}

void ws_trim_heap(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

void ws_refuse_huge_pages(void) { prctl(PR_SET_THP_DISABLE, 1L, 0L, 0L, 0L); }
