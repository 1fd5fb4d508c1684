/* wscons-guardian waits for wsconsd, its parent, to die, and then gives the VTs back to the kernel.
 *
 * It does what `restore` in _seat/recovery.py does. It starts no program and allocates nothing, because by then memory
 * may be short, and the files on the disk may be another version's. Its working directory is the runtime directory.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/kd.h>
#include <linux/vt.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#ifndef VT_PATH /* the tests have ordinary files */
#define VT_PATH "/dev/tty%d"
#endif
#define STATE_FILE "vt.json"
#define LEASES_FILE "leases.json"
#define RELEASE_SIGNAL SIGUSR1 /* the daemon's */
#define DEATH_SIGNAL SIGRTMIN
#define LEDS_FOLLOW_THE_KERNEL 0xFF

/* A daemon that takes its VTs late may run a newer guardian, so these arguments must keep their meaning. */
static const char USAGE[] = "usage: wscons-guardian stay|leave PREVIOUS_VT NOTICE VT:KEYBOARD_MODE...\n"
                            "Only wsconsd runs this. To restore a VT yourself, run wscons rescue.\n";

/* Says on standard output that it is ready. False if it cannot wait, or the daemon has not lived to hear that. */
static bool await_death(void)
{
    extern char __executable_start[], end[]; /* from the linker */
    /* The daemon may die of a stalled disk, so this code must stay in memory, if the system allows. */
    mlock(__executable_start, (size_t)(end - __executable_start));
    pid_t daemon = getppid();
    sigset_t signals;
    sigfillset(&signals);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    /* Unlike the end of a pipe, this signal comes even if another of the daemon's threads is stuck on a disk. */
    if (prctl(PR_SET_PDEATHSIG, (long)DEATH_SIGNAL) || write(STDOUT_FILENO, "\n", 1) != 1)
        return false;
    sigemptyset(&signals);
    sigaddset(&signals, DEATH_SIGNAL);
    sigwait(&signals, &(int){0});
    /* The kernel can draw again only once the last thread has let go of the display. */
    for (int waited_ms = 0; getppid() == daemon && waited_ms < 1000; waited_ms += 10)
        usleep(10000);
    return true;
}

static int open_vt(int number)
{
    char path[32];
    snprintf(path, sizeof path, VT_PATH, number);
    return open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
}

/* The file is a JSON object whose keys are VTs, and has no other strings. */
static bool is_leased(int number)
{
    char leases[4096] = "", key[16];
    int file = open(LEASES_FILE, O_RDONLY);
    bool has_leases = read(file, leases, sizeof leases - 1) > 0;
    close(file);
    snprintf(key, sizeof key, "\"%d\"", number);
    return has_leases && strstr(leases, key);
}

static bool has_desktop(int vt)
{
    struct stat node;
    struct vt_mode switching;
    if (!fstat(vt, &node) && node.st_uid != 0 && node.st_uid != geteuid())
        return true;
    return !ioctl(vt, VT_GETMODE, &switching) && switching.mode == VT_PROCESS && switching.relsig != RELEASE_SIGNAL;
}

static void give_to_kernel(int vt, long keyboard_mode)
{
    ioctl(vt, TCFLSH, (long)TCIFLUSH);
    ioctl(vt, KDSKBMODE, keyboard_mode);
    ioctl(vt, KDSETLED, (long)LEDS_FOLLOW_THE_KERNEL);
    ioctl(vt, KDSETMODE, (long)KD_TEXT);
    ioctl(vt, VT_SETMODE, &(struct vt_mode){.mode = VT_AUTO});
}

static bool is_in_front(int vt, int number)
{
    struct vt_stat state;
    return !ioctl(vt, VT_GETSTATE, &state) && state.v_active == number;
}

int main(int argc, char **argv)
{
    if (argc < 5 || (strcmp(argv[1], "stay") && strcmp(argv[1], "leave"))) {
        fputs(USAGE, stderr);
        return 2;
    }
    bool stay = !strcmp(argv[1], "stay"), failed = false;
    long previous_vt = atol(argv[2]);
    const char *notice = argv[3];
    if (!await_death())
        return 1;

    int front = -1, number, keyboard_mode;
    for (char **each = argv + 4; *each && sscanf(*each, "%d:%d", &number, &keyboard_mode) == 2; each++) {
        int vt = open_vt(number);
        failed |= vt < 0;
        if (vt < 0 || (stay && (is_leased(number) || has_desktop(vt))))
            continue;
        give_to_kernel(vt, keyboard_mode);
        if (is_in_front(vt, number))
            front = vt;
    }
    if (front >= 0)
        failed |= stay ? write(front, notice, strlen(notice)) < 0 : ioctl(front, VT_ACTIVATE, previous_vt) < 0;
    if (!stay && !failed) { /* otherwise the next daemon, or `wscons rescue`, needs them */
        unlink(LEASES_FILE);
        unlink(STATE_FILE);
    }
    return failed;
}
