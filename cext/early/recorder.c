#define _GNU_SOURCE
#include "recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

#include "../deadman.h"
#include "lines.h"
#include "log.h"
#include "machine.h"

/* While the recorder is stopped or hung, writers to /dev/console wait, PID 1 included. So a kernel timer kills it. */
enum { HEARTBEAT_MS = 8000, DEADMAN_SECONDS = 12 };
enum { FIRST_RETRY_MS = 8, LAST_RETRY_MS = 512 }; /* the kernel does not say when /dev/console becomes free */
enum { GATHER_NS = 1000000, LAST_WRITES = 100 };

static int master = -1, signals, holding, showing;
static int retry_ms = FIRST_RETRY_MS;
static bool is_paused, is_asleep, is_missing_output;

static void note(const char *text)
{
    log_append(LOG_NOTE, text, strlen(text));
}

static void set_holding(short type)
{
    fcntl(holding, F_SETLK, &(struct flock){.l_type = type});
}

static void take_console(void)
{
    unsigned pty;
    if ((master = machine_take_console()) >= 0) {
        set_holding(F_WRLCK);
        if (!ftruncate(holding, 0) && !ioctl(master, TIOCGPTN, &pty))
            dprintf(holding, "%u\n", pty);
        if (is_missing_output)
            note("/dev/console is recorded again");
        is_missing_output = false;
        retry_ms = FIRST_RETRY_MS;
    } else if (retry_ms < LAST_RETRY_MS) {
        retry_ms *= 2;
    } else if (!is_missing_output) {
        note("another program has /dev/console, so what is written there is not recorded");
        is_missing_output = true;
    }
}

static ssize_t record_output(void)
{
    char data[LOG_MAX_DATA];
    ssize_t size = read(master, data, sizeof data);
    if (size > 0) {
        struct flock lock = {.l_type = F_WRLCK};
        bool is_shown = fcntl(showing, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
        log_append(is_shown ? LOG_OUTPUT : LOG_PASSED_ON, data, (size_t)size);
        if (!is_shown)
            lines_queue(data, (size_t)size);
    }
    return size;
}

static void close_master(void)
{
    close(master);
    master = -1;
    set_holding(F_UNLCK);
}

static void release_console(const char *reason)
{
    if (master < 0)
        return;
    machine_release_console();
    while (record_output() > 0)
        ;
    if (reason)
        note(reason);
    is_missing_output = true;
    close_master();
}

static void read_console(void)
{
    ssize_t size = record_output();
    if (size == 0 || (size < 0 && errno != EAGAIN)) {
        close_master();
        take_console();
        note("the capture of /dev/console was cleared; taking it again");
    } else if (size < LOG_MAX_DATA / 4) {
        /* A flood of short writes then makes fewer records, and the log holds more of it. */
        nanosleep(&(struct timespec){.tv_nsec = GATHER_NS}, NULL);
    }
}

/* False if the recorder must end. */
static bool obey_signal(void)
{
    struct signalfd_siginfo info;
    if (read(signals, &info, sizeof info) != sizeof info)
        return true;
    int number = (int)info.ssi_signo;
    if (number == SIGNAL_PAUSE)
        release_console("plymouth has /dev/console, so what is written there is not recorded");
    if (number == SIGNAL_PAUSE || number == SIGNAL_RESUME)
        is_paused = number == SIGNAL_PAUSE;
    if (number == SIGNAL_SLEEP || number == SIGNAL_WAKE)
        is_asleep = number == SIGNAL_SLEEP;
    return number != SIGTERM;
}

bool recorder_open(void)
{
    static const int obeyed[] = {SIGTERM, SIGNAL_PAUSE, SIGNAL_RESUME, SIGNAL_SLEEP, SIGNAL_WAKE};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < sizeof obeyed / sizeof *obeyed; i++)
        sigaddset(&set, obeyed[i]);
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a failed write to the log must not end the passing on */
    bool follows_another = access(HOLDING_LOCK, F_OK) == 0;
    if ((signals = signalfd(-1, &set, SFD_NONBLOCK)) < 0 || !ws_die_in(DEADMAN_SECONDS) || !machine_open() ||
        (holding = open(HOLDING_LOCK, O_WRONLY | O_APPEND | O_CREAT, 0600)) < 0 ||
        (showing = open(SHOWING_LOCK, O_RDONLY | O_CREAT, 0600)) < 0)
        return false;
    take_console();
    if (follows_another)
        note("the early recorder has restarted, so output just before this may be missing");
    return true;
}

void recorder_run(void)
{
    struct pollfd waits[2 + MAX_LINES];
    do {
        ws_die_in(is_asleep ? 0 : DEADMAN_SECONDS);
        if (master < 0 && !is_paused)
            take_console();
        waits[0] = (struct pollfd){.fd = signals, .events = POLLIN};
        waits[1] = (struct pollfd){.fd = master, .events = POLLIN};
        lines_write(waits + 2);
        poll(waits, 2 + MAX_LINES, master < 0 && !is_paused ? retry_ms : HEARTBEAT_MS);
        if (waits[1].revents)
            read_console();
    } while (!waits[0].revents || obey_signal());

    release_console(NULL);
    for (int i = 0; i < LAST_WRITES; i++)
        lines_write(waits);
}
