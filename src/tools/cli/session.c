#include "tools/cli/session.h"

#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>

#include "alloc/alloc.h"
#include "base/count_of.h"
#include "number/number.h"
#include "tools/common/fatal.h"

/* Commands whose reply is a text for people. */
static const char *const reports[][2] = {
    {"info", NULL},       {"lolwut", NULL},           {"client", "list"},   {"client", "info"},
    {"memory", "doctor"}, {"memory", "malloc-stats"}, {"latency", "graph"}, {"latency", "doctor"},
    {"cluster", "nodes"}, {"cluster", "info"},        {"debug", "htstats"}, {"debug", "htstats-key"},
};

static volatile sig_atomic_t interrupted;
static volatile sig_atomic_t interruptible_fd = -1;

/* Ctrl-C at the prompt abandons the command. Ending the connection wakes the reader wherever it is. */
static void interruptCommand(int signal_number) {
    (void)signal_number;
    interrupted = 1;
    shutdown(interruptible_fd, SHUT_RDWR);
}

static bool isReport(const Slice *words, size_t count) {
    for (size_t i = 0; i < COUNT_OF(reports); i++) {
        if (sliceIs(words[0], reports[i][0]) &&
            (reports[i][1] == NULL || (count > 1 && sliceIs(words[1], reports[i][1])))) {
            return true;
        }
    }
    return false;
}

static bool isSubscription(Slice name) {
    return sliceIs(name, "subscribe") || sliceIs(name, "psubscribe") || sliceIs(name, "ssubscribe");
}

static bool isUnsubscription(Slice name) {
    return sliceIs(name, "unsubscribe") || sliceIs(name, "punsubscribe") || sliceIs(name, "sunsubscribe");
}

static void print(const Reply *reply, const OutputStyle *style,
                  void (*format)(Buffer *, const Reply *, const OutputStyle *)) {
    Buffer text = {0};
    format(&text, reply, style);
    fwrite(bufferSlice(&text).data, 1, text.length, stdout);
    bufferFree(&text);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fatal("Error: cannot write to standard output");
    }
}

static bool reconnect(Session *session) {
    session->in_transaction = false;
    session->is_watching = false;
    bool is_ready = connectionOpen(&session->connection);
    session->awaits_login = !is_ready && connectionIsOpen(&session->connection);
    return is_ready;
}

bool sessionStart(Session *session, const Options *options, bool is_interactive) {
    *session = (Session){.options = options, .is_interactive = is_interactive};
    connectionInit(&session->connection, &options->endpoint);
    return reconnect(session);
}

/* The password stays behind: it was not given for this server. */
bool sessionConnect(Session *session, const char *host, int64_t port) {
    Endpoint *endpoint = &session->connection.endpoint;
    *endpoint = (Endpoint){.host = host,
                           .port = port,
                           .timeout_seconds = endpoint->timeout_seconds,
                           .protocol = endpoint->protocol};
    return reconnect(session);
}

static bool prepareConnection(Session *session, Slice name) {
    connectionNoticeHangUp(&session->connection);
    if (!connectionIsOpen(&session->connection)) {
        if (session->in_transaction || session->is_watching) {
            fputs("Error: the connection was lost, and its transaction with it. The command was not sent.\n",
                  stderr);
            session->in_transaction = false;
            session->is_watching = false;
            return false;
        }
        reconnect(session);
    }
    if (session->awaits_login && !sliceIs(name, "auth") && !sliceIs(name, "hello") &&
        !sliceIs(name, "select")) {
        session->awaits_login = !connectionNegotiate(&session->connection);
        return !session->awaits_login;
    }
    return connectionIsOpen(&session->connection);
}

static void rememberLogin(Session *session, const Slice *user, const Slice *password) {
    memFree(session->user);
    memFree(session->password);
    session->user = user != NULL ? sliceToText(*user) : NULL;
    session->password = password != NULL ? sliceToText(*password) : NULL;
    session->connection.endpoint.user = session->user;
    session->connection.endpoint.password = session->password;
}

static void followHello(Session *session, const Slice *words, size_t count) {
    if (count > 1) {
        session->connection.endpoint.protocol = sliceIs(words[1], "3") ? 3 : 2;
    }
    for (size_t i = 2; i + 2 < count; i += 2) {
        if (sliceIs(words[i], "auth")) {
            rememberLogin(session, &words[i + 1], &words[i + 2]);
            break;
        }
    }
}

static void followSuccess(Session *session, const Slice *words, size_t count) {
    Endpoint *endpoint = &session->connection.endpoint;
    if (sliceIs(words[0], "select") && count == 2) {
        parseInt64(words[1], session->in_transaction ? &session->database_after_exec : &endpoint->database);
    } else if (sliceIs(words[0], "auth") && count > 1) {
        rememberLogin(session, count == 3 ? &words[1] : NULL, &words[count - 1]);
    } else if (sliceIs(words[0], "hello")) {
        followHello(session, words, count);
    } else if (sliceIs(words[0], "multi")) {
        session->in_transaction = true;
        session->database_after_exec = endpoint->database;
    } else if (sliceIs(words[0], "watch") || sliceIs(words[0], "unwatch")) {
        session->is_watching = sliceIs(words[0], "watch");
    } else if (sliceIs(words[0], "reset")) {
        rememberLogin(session, NULL, NULL);
        endpoint->database = 0;
        endpoint->protocol = 2;
        session->in_transaction = false;
        session->is_watching = false;
    }
}

static void follow(Session *session, const Slice *words, size_t count, const Reply *reply) {
    if (session->in_transaction && (sliceIs(words[0], "exec") || sliceIs(words[0], "discard"))) {
        if (reply->kind == REPLY_ARRAY) {
            session->connection.endpoint.database = session->database_after_exec;
        }
        session->in_transaction = false;
        session->is_watching = false;
    } else if (reply->kind != REPLY_ERROR) {
        followSuccess(session, words, count);
    }
}

/* Reads the command's own reply, past any pushes that come first. */
static bool readAnswer(Session *session, Slice name, Reply *reply) {
    while (replyReaderNext(&session->connection.reader, reply)) {
        if (reply->kind != REPLY_PUSH || (reply->count > 0 && sliceIs(name, reply->elements[0].text.data))) {
            return true;
        }
        if (session->options->shows_pushes) {
            print(reply, &session->options->style, formatPush);
        }
        replyDiscard(reply);
    }
    return false;
}

/* Prints up to `limit` more replies and pushes. */
static bool printStream(Session *session, const OutputStyle *style, size_t limit) {
    for (; limit > 0; limit--) {
        Reply reply;
        if (!replyReaderNext(&session->connection.reader, &reply)) {
            return false;
        }
        print(&reply, style, formatReply);
        replyDiscard(&reply);
    }
    return true;
}

static bool exchange(Session *session, const Slice *words, size_t count) {
    const OutputStyle *style = &session->options->style;
    connectionQueue(&session->connection, words, count);
    connectionFlush(&session->connection);
    Reply reply;
    if (!readAnswer(session, words[0], &reply)) {
        return false;
    }
    if (reply.kind == REPLY_ERROR && session->options->exits_on_error && !session->is_interactive) {
        fatal("%s", reply.text.data);
    }
    bool has_run = reply.kind != REPLY_ERROR && !session->in_transaction;
    if (has_run && isSubscription(words[0]) && style->mode != OUTPUT_RAW) {
        puts("Reading messages... (press Ctrl-C to quit)");
    }
    print(&reply, style, has_run && isReport(words, count) ? formatReport : formatReply);
    follow(session, words, count, &reply);
    replyDiscard(&reply);
    if (has_run && (isSubscription(words[0]) || sliceIs(words[0], "monitor"))) {
        return printStream(session, style, SIZE_MAX);
    }
    /* There is one confirmation for each channel. */
    return !has_run || !isUnsubscription(words[0]) || count < 2 || printStream(session, style, count - 2);
}

static bool runOnce(Session *session, const Slice *words, size_t count) {
    if (!prepareConnection(session, words[0])) {
        return false;
    }
    interruptible_fd = session->connection.reader.fd;
    bool answered = exchange(session, words, count);
    interruptible_fd = -1;
    if (answered) {
        return true;
    }
    bool expected = sliceIs(words[0], "shutdown");
    if (!expected && !interrupted) {
        fprintf(stderr, "Error: %s\n", session->connection.reader.problem);
    }
    connectionClose(&session->connection);
    return expected;
}

bool sessionRun(Session *session, const Slice *words, size_t count, int64_t repeat) {
    interrupted = 0;
    if (session->is_interactive) {
        sigaction(SIGINT, &(struct sigaction){.sa_handler = interruptCommand}, NULL);
    }
    bool succeeded = true;
    for (int64_t round = 0; succeeded && !interrupted && round != repeat; round++) {
        if (round > 0) {
            optionsPause(session->options, 0);
        }
        succeeded = interrupted || runOnce(session, words, count);
    }
    if (interrupted) {
        putchar('\n');
        reconnect(session);
    }
    return succeeded;
}
