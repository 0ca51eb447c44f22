/* Load on a loopback port, light enough to saturate a server from one core. Prints its figures
 * as a Tcl dict. Fails on an error reply, a closed connection or a long silence. SIGTERM ends the run. */
#include <arpa/inet.h>
#include <inttypes.h>
#include <math.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "base/random.h"
#include "os/clock.h"
#include "replies.h"
#include "requests.h"
#include "waits.h"

enum {
    EVENTS_PER_TURN = 256,
    READ_SIZE = 1 << 18,
    LONGEST_SILENCE_MS = 30000,
};

static const char usage[] =
    "usage: load -p PORT [-c CLIENTS] [-d PIPELINE] [-k KEYS] [-t SECONDS | -n REQUESTS] [-z]\n"
    "            [-s SUBSCRIBERS] [-r PIPELINES_A_SECOND] WORD...\n"
    "Keys are picked at random; with -n, in order; with -z, by Zipf's law.\n"
    "With -r a wait counts from when its pipeline was due, even if no client was free then.\n"
    "Subscribers listen to the channel \"news\".";

typedef struct Connection {
    int fd;
    bool is_subscriber;
    int64_t due_us;
    ReplyCounter replies;
} Connection;

static struct {
    uint16_t port;
    size_t clients;
    size_t subscribers;
    size_t depth;
    uint64_t key_count;
    uint64_t request_limit; /* 0 for none */
    uint64_t rate;          /* 0: each client sends again as soon as it has its replies */
    double seconds;
    bool is_skewed;
} options = {.clients = 1, .depth = 1, .key_count = 1, .seconds = 600};

static Requests requests;
static uint64_t sent_count;
static int64_t start_us;
static Connection **idle;
static size_t idle_count;
static volatile sig_atomic_t is_stopping;

static _Noreturn void fail(Slice cause) {
    (void)fprintf(stderr, "load: %.*s\n", SLICE_FORMAT(slicePrefix(cause, sizeof usage)));
    exit(1);
}

static void stop(int signal_number) {
    (void)signal_number;
    is_stopping = true;
}

static void setOption(int letter, const char *text) {
    uint64_t number = text != NULL ? strtoull(text, NULL, 10) : 0;
    switch (letter) {
    case 'p':
        options.port = (uint16_t)number;
        break;
    case 'c':
        options.clients = number;
        break;
    case 's':
        options.subscribers = number;
        break;
    case 'd':
        options.depth = number;
        break;
    case 'k':
        options.key_count = number;
        break;
    case 'n':
        options.request_limit = number;
        break;
    case 'r':
        options.rate = number;
        break;
    case 't':
        options.seconds = strtod(text, NULL);
        break;
    case 'z':
        options.is_skewed = true;
        break;
    default:
        fail(sliceOf(usage));
    }
}

static void parseArguments(int argc, char **argv) {
    for (int letter; (letter = getopt(argc, argv, "+p:c:s:d:k:n:r:t:z")) != -1;) {
        setOption(letter, optarg);
    }
    if (options.port == 0 || options.depth == 0 || options.key_count == 0 || optind == argc ||
        !requestsBuild(&requests, argv + optind, (size_t)(argc - optind), options.depth)) {
        fail(sliceOf(usage));
    }
}

static void writeAll(const Connection *connection, Slice bytes) {
    for (size_t done = 0; done < bytes.length;) {
        ssize_t count = write(connection->fd, bytes.data + done, bytes.length - done);
        if (count <= 0) {
            fail(SLICE("cannot write"));
        }
        done += (size_t)count;
    }
}

static uint64_t nextKey(void) {
    if (options.is_skewed) {
        return (uint64_t)pow((double)options.key_count, randomFraction());
    }
    return options.request_limit > 0 ? sent_count % options.key_count : randomBelow(options.key_count);
}

static void sendPipeline(Connection *connection, int64_t due_us) {
    uint64_t left = options.request_limit > 0 ? options.request_limit - sent_count : UINT64_MAX;
    size_t count = left < options.depth ? left : options.depth;
    if (count == left) {
        is_stopping = true;
    }
    for (size_t i = 0; i < count; i++, sent_count++) {
        requestsFill(&requests, i, nextKey(), options.key_count);
    }
    connection->replies.awaited = (int64_t)(count * requests.command_count);
    connection->due_us = due_us;
    writeAll(connection, (Slice){requests.pipeline.data, count * requests.length});
}

static void sendWhatIsDue(void) {
    while (idle_count > 0 && !is_stopping) {
        int64_t now_us = clockMonotonicMicroseconds();
        int64_t due_us = options.rate > 0
                             ? start_us + (int64_t)(sent_count / options.depth * 1000000 / options.rate)
                             : now_us;
        if (due_us - start_us > (int64_t)(options.seconds * 1e6)) {
            is_stopping = true;
        } else if (due_us > now_us) {
            return;
        } else {
            sendPipeline(idle[--idle_count], due_us);
        }
    }
}

/* Returns whether the last reply to a pipeline has come. */
static bool readReplies(Connection *connection) {
    static char input[READ_SIZE];
    ssize_t count = read(connection->fd, input, sizeof input);
    if (count <= 0) {
        fail(SLICE("the server closed a connection"));
    }
    if (connection->is_subscriber) {
        return false;
    }
    const char *error = repliesCount(&connection->replies, (Slice){input, (size_t)count});
    if (error != NULL) {
        fail((Slice){error, (size_t)(input + count - error)});
    }
    return connection->replies.awaited == 0;
}

static void openConnection(Connection *connection, int poller, bool is_subscriber) {
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(options.port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    *connection = (Connection){.fd = socket(AF_INET, SOCK_STREAM, 0), .is_subscriber = is_subscriber};
    if (connect(connection->fd, (struct sockaddr *)&address, sizeof address) != 0) {
        fail(SLICE("cannot connect"));
    }
    setsockopt(connection->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    epoll_ctl(poller, EPOLL_CTL_ADD, connection->fd, &(struct epoll_event){EPOLLIN, {.ptr = connection}});
    /* Waiting for an answer keeps thousands of connections from overflowing the listen queue. */
    writeAll(connection, is_subscriber ? SLICE("*2\r\n$9\r\nSUBSCRIBE\r\n$4\r\nnews\r\n")
                                       : SLICE("*1\r\n$4\r\nPING\r\n"));
    readReplies(connection);
}

/* Wakes the poller each time that a pipeline is due. */
static int startTicker(int poller) {
    int64_t step_ns = (int64_t)((1000000000 + options.rate - 1) / options.rate);
    struct itimerspec ticks = {
        .it_value = {.tv_sec = start_us / 1000000, .tv_nsec = start_us % 1000000 * 1000},
        .it_interval = {.tv_sec = step_ns / 1000000000, .tv_nsec = step_ns % 1000000000},
    };
    int ticker = timerfd_create(CLOCK_MONOTONIC, 0);
    if (timerfd_settime(ticker, TFD_TIMER_ABSTIME, &ticks, NULL) != 0) {
        fail(SLICE("cannot start a timer"));
    }
    epoll_ctl(poller, EPOLL_CTL_ADD, ticker, &(struct epoll_event){EPOLLIN, {.ptr = NULL}});
    return ticker;
}

static void runUntilDone(int poller) {
    int ticker = options.rate > 0 ? startTicker(poller) : -1;
    int64_t answered_us = start_us;
    sendWhatIsDue();
    while (!is_stopping || idle_count < options.clients) {
        struct epoll_event events[EVENTS_PER_TURN];
        int ready = epoll_wait(poller, events, EVENTS_PER_TURN, LONGEST_SILENCE_MS);
        if (ready == 0 ||
            (ticker >= 0 && clockMonotonicMicroseconds() - answered_us > LONGEST_SILENCE_MS * 1000L)) {
            fail(SLICE("the server does not answer"));
        }
        for (int i = 0; i < ready; i++) {
            Connection *connection = events[i].data.ptr;
            uint64_t ticks;
            if (connection == NULL && read(ticker, &ticks, sizeof ticks) < 0) {
                fail(SLICE("cannot read a timer"));
            }
            if (connection != NULL && readReplies(connection)) {
                answered_us = clockMonotonicMicroseconds();
                waitsAdd(answered_us - connection->due_us);
                idle[idle_count++] = connection;
            }
            sendWhatIsDue();
        }
    }
}

int main(int argc, char **argv) {
    parseArguments(argc, argv);
    randomSeed((uint64_t)getpid());
    (void)signal(SIGTERM, stop);

    int poller = epoll_create1(0);
    Connection *connections = memAlloc((options.clients + options.subscribers) * sizeof(Connection));
    for (size_t i = 0; i < options.clients + options.subscribers; i++) {
        openConnection(&connections[i], poller, i >= options.clients);
    }

    idle = (Connection **)memAlloc(options.clients * sizeof(Connection *));
    for (; idle_count < options.clients; idle_count++) {
        idle[idle_count] = &connections[idle_count];
    }
    start_us = clockMonotonicMicroseconds();
    runUntilDone(poller);
    double seconds = (double)(clockMonotonicMicroseconds() - start_us) / 1e6;

    uint64_t nulls = 0;
    for (size_t i = 0; i < options.clients; i++) {
        nulls += connections[i].replies.nulls;
    }
    printf("requests %" PRIu64 " nulls %" PRIu64 " per_second %.2f ", sent_count, nulls,
           (double)sent_count / seconds);
    printf("p99_ms %.3f p999_ms %.3f longest_ms %.3f\n", waitsQuantileMs(0.99), waitsQuantileMs(0.999),
           waitsQuantileMs(1));
    return 0;
}
