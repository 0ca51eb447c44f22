/* The rewrite's child, against a parent that does not keep to the handshake. */
#include "aof/rewrite/child.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "aof/limits.h"
#include "check.h"
#include "config/config.h"
#include "store/db.h"

static const char DIFF[] = "the last of the diff";

static AofChildTask task;
static AofDiffPipes parent;

static void openPipe(int *read_end, int *write_end) {
    int ends[2];
    CHECK(pipe2(ends, O_NONBLOCK) == 0);
    *read_end = ends[0];
    *write_end = ends[1];
}

static void prepareChild(void) {
    task = (AofChildTask){.draft.fd = memfd_create("draft", 0)};
    openPipe(&task.pipes.data, &parent.data);
    openPipe(&parent.stop, &task.pipes.stop);
    openPipe(&task.pipes.ack, &parent.ack);
    CHECK_EQUAL(write(parent.data, DIFF, sizeof DIFF), sizeof DIFF);
}

static void answer(char signal) {
    CHECK_EQUAL(write(parent.ack, &signal, 1), 1);
}

/* Returns 0 or an errno. */
static int runChild(void) {
    return aofChildRun(&task) ? 0 : errno;
}

static void aWholeHandshakeLeavesTheDiffAtTheEnd(void) {
    prepareChild();
    answer(AOF_DIFF_SIGNAL);
    close(parent.data);
    CHECK_EQUAL(runChild(), 0);
    char end[sizeof DIFF];
    CHECK_EQUAL(pread(task.draft.fd, end, sizeof end, (off_t)(task.draft.size - sizeof end)), sizeof end);
    CHECK_STRING(end, DIFF);
    CHECK(read(parent.stop, end, sizeof end) == 1 && end[0] == AOF_DIFF_SIGNAL);
}

static void aParentThatNeverAnswersTimesOut(void) {
    prepareChild();
    close(parent.data);
    CHECK_EQUAL(runChild(), ETIMEDOUT);
}

static void aParentThatAnswersButKeepsTheDiffOpenTimesOut(void) {
    prepareChild();
    answer(AOF_DIFF_SIGNAL);
    CHECK_EQUAL(runChild(), ETIMEDOUT);
}

static void aParentThatHangsUpOrAnswersWronglyFailsTheChild(void) {
    prepareChild();
    close(parent.ack);
    CHECK_EQUAL(runChild(), EPROTO);
    prepareChild();
    answer('?');
    CHECK_EQUAL(runChild(), EPROTO);
}

int main(void) {
    configSetDefaults();
    dbInit(1);
    aof_limits.diff_handshake_ms = 10;
    RUN_TEST(aWholeHandshakeLeavesTheDiffAtTheEnd);
    RUN_TEST(aParentThatNeverAnswersTimesOut);
    RUN_TEST(aParentThatAnswersButKeepsTheDiffOpenTimesOut);
    RUN_TEST(aParentThatHangsUpOrAnswersWronglyFailsTheChild);
    return checkSummary();
}
