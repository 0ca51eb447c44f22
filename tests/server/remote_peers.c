/* An LD_PRELOAD library that makes every IPv4 peer seem to be on another machine, at 192.0.2.1. */
#include <arpa/inet.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Declared under another name, because C libraries disagree on the types of getpeername's parameters. */
int remotePeerName(int fd, struct sockaddr_in *address, socklen_t *size) __asm__("getpeername");

int remotePeerName(int fd, struct sockaddr_in *address, socklen_t *size) {
    int result = (int)syscall(SYS_getpeername, fd, address, size);
    if (result == 0 && address->sin_family == AF_INET) {
        inet_pton(AF_INET, "192.0.2.1", &address->sin_addr);
    }
    return result;
}
