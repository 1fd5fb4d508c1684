/* Feeds bytes to a new terminal of libtsm or libvterm. Each function returns the seconds of processor time taken. */
#include <libtsm.h>
#include <time.h>
#include <vterm.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void drop_answer(struct tsm_vte *vte, const char *bytes, size_t length, void *data) {}

double time_libtsm(const char *bytes, int length, int piece, int cols, int rows, int scrollback)
{
    struct tsm_screen *screen;
    struct tsm_vte *vte;
    tsm_screen_new(&screen, NULL, NULL);
    tsm_screen_resize(screen, cols, rows);
    tsm_screen_set_max_sb(screen, scrollback);
    tsm_vte_new(&vte, screen, drop_answer, NULL, NULL, NULL);
    double start = now();
    for (int at = 0; at < length; at += piece)
        tsm_vte_input(vte, bytes + at, length - at < piece ? length - at : piece);
    double taken = now() - start;
    tsm_vte_unref(vte);
    tsm_screen_unref(screen);
    return taken;
}

/* It leaves the scrollback to its user, so here it keeps none. */
double time_libvterm(const char *bytes, int length, int piece, int cols, int rows, int scrollback)
{
    VTerm *terminal = vterm_new(rows, cols);
    vterm_set_utf8(terminal, 1);
    VTermScreen *screen = vterm_obtain_screen(terminal);
    vterm_screen_enable_altscreen(screen, 1);
    vterm_screen_set_damage_merge(screen, VTERM_DAMAGE_SCROLL);
    vterm_screen_reset(screen, 1);
    double start = now();
    for (int at = 0; at < length; at += piece)
        vterm_input_write(terminal, bytes + at, length - at < piece ? length - at : piece);
    double taken = now() - start;
    vterm_free(terminal);
    return taken;
}
