#include "deadman.h"

#include <signal.h>
#include <time.h>

bool ws_die_in(int seconds)
{
    static timer_t timer;
    static bool created;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    /* This clock stands still while the machine is suspended. */
    created = created || timer_create(CLOCK_MONOTONIC, &event, &timer) == 0;
    return created && timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_sec = seconds}, NULL) == 0;
}
