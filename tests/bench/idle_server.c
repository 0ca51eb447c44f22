/* A server that stores nothing: it answers +OK to each array that arrives. Its rate is the limit that the
 * kernel's sockets and the load generator set for any server with one thread. Usage: idle-server PORT */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

enum {
    READ_SIZE = 1 << 16,
    EVENTS_PER_TURN = 256,
    LISTEN_QUEUE = 511,
};

static const char reply[] = {'+', 'O', 'K', '\r', '\n'};

static void answer(int fd) {
    static char input[READ_SIZE];
    static char output[READ_SIZE * sizeof reply];
    ssize_t count = read(fd, input, sizeof input);
    const char *end = input + (count > 0 ? count : 0);
    size_t length = 0;
    for (const char *at = input; (at = memchr(at, '*', (size_t)(end - at))) != NULL; at++) {
        memcpy(output + length, reply, sizeof reply);
        length += sizeof reply;
    }
    if (count <= 0 || write(fd, output, length) < 0) {
        close(fd);
    }
}

static void watch(int poller, int fd) {
    epoll_ctl(poller, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}});
}

int main(int argc, char **argv) {
    if (argc != 2) {
        return 2;
    }
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtoul(argv[1], NULL, 10)),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (bind(listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(listener, LISTEN_QUEUE) != 0) {
        return 1;
    }
    int poller = epoll_create1(0);
    watch(poller, listener);
    for (;;) {
        struct epoll_event events[EVENTS_PER_TURN];
        int ready = epoll_wait(poller, events, EVENTS_PER_TURN, -1);
        for (int i = 0; i < ready; i++) {
            if (events[i].data.fd == listener) {
                watch(poller, accept(listener, NULL, NULL));
            } else {
                answer(events[i].data.fd);
            }
        }
    }
}
