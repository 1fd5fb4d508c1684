/* Redirects the console to the terminal on standard output: redirect [SOCKET] */
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", argc > 1 ? argv[1] : "/run/wscons/control");
    int control = socket(AF_UNIX, SOCK_STREAM, 0), target = STDOUT_FILENO;
    if (connect(control, (struct sockaddr *)&address, sizeof address) < 0) {
        perror(address.sun_path);
        return 1;
    }

    char request[] = "{\"version\": 1, \"call\": \"redirect\", \"input\": false}\n";
    struct iovec text = {request, strlen(request)};
    _Alignas(struct cmsghdr) char rights[CMSG_SPACE(sizeof target)] = {0};
    struct msghdr message = {.msg_iov = &text, .msg_iovlen = 1, .msg_control = rights, .msg_controllen = sizeof rights};
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    *header = (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof target), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), &target, sizeof target);
    sendmsg(control, &message, MSG_NOSIGNAL); /* if the daemon has refused us already, its answer says why */

    char answer[512] = "no answer\n";
    if (fgets(answer, sizeof answer, fdopen(control, "r")) && strncmp(answer, "{\"result\"", 9) == 0)
        return 0;
    fputs(answer, stderr);
    return 1;
}
