/* Stands in for ioctl() in the guardian, whose VTs are then ordinary files. Each command is added to the VT's file as a
 * line. A file that starts with D has a desktop, and the file "active" has the number of the VT in front. */
#include <linux/vt.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

int ioctl(int vt, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (request == VT_GETSTATE) {
        FILE *active = fopen("active", "r");
        return fscanf(active, "%hu", &((struct vt_stat *)argument)->v_active) == 1 ? fclose(active) : -1;
    }
    if (request == VT_GETMODE) {
        char first = 0;
        *(struct vt_mode *)argument = (struct vt_mode){.mode = VT_PROCESS, .relsig = SIGUSR1};
        if (pread(vt, &first, 1, 0) == 1 && first == 'D')
            ((struct vt_mode *)argument)->relsig = SIGUSR2;
        return 0;
    }
    long value = request == VT_SETMODE ? ((struct vt_mode *)argument)->mode : (long)argument;
    return dprintf(vt, "%lu %ld\n", request, value) < 0 ? -1 : 0;
}
