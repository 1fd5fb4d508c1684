/* Reads a flood and scans it, so that Python is entered once a turn and not twice for every 4 kB. */
#pragma once
#include "scanner.h"

typedef struct {
    size_t read, scanned;
} ws_pumped;

/* Goes on until the scanner stops for Python, `room` is used up, `fd` stays empty, or CLOCK_MONOTONIC has passed
 * `deadline`. `fd` must not block. */
ws_pumped ws_pump(int fd, ws_scanner *scanner, const ws_table *table, ws_grid *grid, uint8_t *buffer, size_t room,
                  double deadline);
