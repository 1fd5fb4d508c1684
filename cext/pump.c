#include "pump.h"

#include <sched.h>
#include <time.h>
#include <unistd.h>

enum { LARGEST_READ = 4096 }; /* as much as a pty has ready, and all that can overrun the deadline */

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* The writer may only be waiting for this processor. A second try is much cheaper than a new turn. */
static ssize_t read_patiently(int fd, uint8_t *buffer, size_t size)
{
    ssize_t count = read(fd, buffer, size);
    if (count > 0)
        return count;
    sched_yield();
    return read(fd, buffer, size);
}

ws_pumped ws_pump(int fd, ws_scanner *scanner, const ws_table *table, ws_grid *grid, uint8_t *buffer, size_t room,
                  double deadline)
{
    ws_pumped done = {0, 0};
    scanner->wants_python = false;
    while (!scanner->wants_python && done.read < room && now() < deadline) {
        size_t left = room - done.read;
        ssize_t count = read_patiently(fd, buffer + done.read, left < LARGEST_READ ? left : LARGEST_READ);
        if (count <= 0)
            break;
        done.read += (size_t)count;
        done.scanned = ws_scan(scanner, table, grid, buffer, done.scanned, done.read);
    }
    return done;
}
