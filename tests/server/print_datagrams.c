/* Stands in for systemd: prints what arrives at a unix datagram socket. */
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>

int main(int argc, char **argv) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof(address.sun_path), "%s", argv[argc - 1]);
    int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
    if (bind(fd, (struct sockaddr *)&address, sizeof(address)) != 0) {
        perror(address.sun_path);
        return 1;
    }
    char message[1024];
    ssize_t length;
    while ((length = recv(fd, message, sizeof(message), 0)) > 0) {
        fwrite(message, 1, (size_t)length, stdout);
        fflush(stdout);
    }
    return 0;
}
