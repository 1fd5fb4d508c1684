/* A timer whose SIGKILL the kernel delivers even to a process that is stopped or stuck. */
#pragma once
#include <stdbool.h>

/* Each call replaces the last. */
bool ws_die_in(int seconds);
