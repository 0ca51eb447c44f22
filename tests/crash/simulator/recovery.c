#include "recovery.h"

#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "aof/switch.h"
#include "config/settings/aof.h"
#include "net/client.h"
#include "os/file.h"
#include "promise.h"
#include "recorder.h"
#include "repl/place/resume.h"
#include "repl/stream.h"
#include "require.h"
#include "server/load_data.h"
#include "server/loop.h"
#include "store/db.h"
#include "versions.h"

enum {
    TIME_LIMIT_S = 60,
    MAX_ARGUMENTS = 64,
    SCRATCH_PATH_SIZE = 64,
};

static struct {
    int (*work)(char **words); /* NULL in a server that is only being recorded */
    char **words;
    jmp_buf before_load;
    char scratch[SCRATCH_PATH_SIZE];
    char data_folder[FILE_PATH_SIZE];
    int log_fd;
    Recording *recording;
    Recovered *report; /* shared with the forks */
    int loader;        /* a socket to the fork that serves recoveryLoad */
} recovery = {.loader = -1};

/* --- Hosting --- */

static bool makeScratchIn(const char *parent) {
    (void)snprintf(recovery.scratch, sizeof recovery.scratch, "%s/redoubt-crash.XXXXXX", parent);
    return mkdtemp(recovery.scratch) != NULL;
}

/* Returns the new count. */
static int addArguments(char **arguments, int count, char *const *more) {
    for (; *more != NULL && count < MAX_ARGUMENTS; more++) {
        arguments[count++] = *more;
    }
    return count;
}

void recoveryHost(char **flags, int (*work)(char **words), char **words) {
    recovery.words = words;
    recovery.work = work;
    recovery.log_fd = memfd_create("server log", 0);
    recovery.report =
        mmap(NULL, sizeof *recovery.report, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(recovery.log_fd >= 0 && recovery.report != MAP_FAILED, "share memory");
    require(makeScratchIn("/dev/shm") || makeScratchIn("/tmp"), "create a scratch folder");
    (void)snprintf(recovery.data_folder, sizeof recovery.data_folder, "%s/data", recovery.scratch);
    require(mkdir(recovery.data_folder, 0755) == 0, "create a data folder");
    char socket_path[FILE_PATH_SIZE];
    (void)snprintf(socket_path, sizeof socket_path, "%s/socket", recovery.scratch);
    /* clang-format off */
    char *const usual[] = {
        "redoubt-server",
        "--dir", recovery.data_folder,
        "--port", "0",
        "--unixsocket", socket_path,
        "--loglevel", "warning",
        "--enable-debug-command", "yes",
        "--save", "",
        "--appendfsync", "always",
        NULL,
    };
    /* clang-format on */
    char *arguments[MAX_ARGUMENTS];
    _exit(serverMain(addArguments(arguments, addArguments(arguments, 0, usual), flags), arguments));
}

static _Noreturn void runWork(void) {
    (void)signal(SIGINT, SIG_DFL);
    (void)signal(SIGTERM, SIG_DFL);
    const int status = recovery.work(recovery.words);
    removeFolder(recovery.scratch);
    _exit(status);
}

bool recoveryOnLoad(void) {
    if (recovery.work != NULL) {
        if (setjmp(recovery.before_load) == 0) {
            runWork();
        }
    }
    return loadDataFromDisk();
}

/* --- In a fork --- */

static void enterDataFolder(bool appendonly) {
    alarm(TIME_LIMIT_S);
    require(chdir(recovery.data_folder) == 0, "enter the scratch folder");
    aof_settings.appendonly = appendonly;
}

static int connectClient(void) {
    int ends[2];
    require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0 && clientCreate(ends[0]) != NULL,
            "connect to the recovered server");
    return ends[1];
}

/* A shutdown sends no more replies to the client that asks for it, so that is another. */
static void queueWriteAndShutdown(void) {
    dprintf(connectClient(), "ECHO 'simulator: promise %s'\r\nEXISTS counter\r\nINCR recoveries\r\n",
            promiseName(aof_settings.appendonly ? PROMISE_ALWAYS : PROMISE_SNAPSHOTS));
    dprintf(connectClient(), "SHUTDOWN\r\n");
}

void recoveryOnReady(void) {
    if (recovery.work != NULL) {
        *recovery.report = (Recovered){dataFingerprint(), placeRecovered()};
        recordingLock(recovery.recording);
        recovery.recording->faults = (FaultPlan){0};
        recordingUnlock(recovery.recording);
        queueWriteAndShutdown();
    }
    recorderNoteReady();
    loopRun();
}

/* Answers each request once it has loaded the data and let go of it again. A refusal to start ends it. */
static _Noreturn void loadOnRequest(int host) {
    for (bool appendonly; read(host, &appendonly, 1) == 1; alarm(0)) {
        enterDataFolder(appendonly);
        if (!loadDataFromDisk()) {
            break;
        }
        resumeFromFiles(false);
        *recovery.report = (Recovered){dataFingerprint(), placeRecovered()};
        replStreamClose();
        aofTurnOff();
        dbFlush(NULL, false);
        require(write(host, "!", 1) == 1, "answer the checker");
    }
    _exit(EXIT_FAILURE);
}

/* --- In the host --- */

static pid_t forkServer(void) {
    const pid_t pid = fork();
    require(pid >= 0, "fork");
    require(pid > 0 ||
                (dup2(recovery.log_fd, STDOUT_FILENO) >= 0 && dup2(recovery.log_fd, STDERR_FILENO) >= 0),
            "redirect the log");
    return pid;
}

static void startLoader(void) {
    int ends[2];
    require(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0, "connect to the loader");
    if (forkServer() == 0) {
        close(ends[0]);
        loadOnRequest(ends[1]);
    }
    close(ends[1]);
    recovery.loader = ends[0];
}

static void setStage(const Image *image) {
    imageWrite(image, recovery.data_folder);
    *recovery.report = (Recovered){0};
    require(ftruncate(recovery.log_fd, 0) == 0 && lseek(recovery.log_fd, 0, SEEK_SET) == 0, "empty the log");
}

bool recoveryLoad(const Image *image, bool appendonly, Recovered *recovered) {
    if (recovery.loader < 0) {
        startLoader();
    }
    setStage(image);
    char answer = 0;
    const bool started =
        write(recovery.loader, &appendonly, 1) == 1 && read(recovery.loader, &answer, 1) == 1;
    *recovered = *recovery.report;
    return started;
}

/* Returns its status, as waitpid gives it. */
static int runRecordedServer(bool appendonly) {
    const pid_t pid = forkServer();
    if (pid == 0) {
        enterDataFolder(appendonly);
        recorderStart(recovery.recording, 0);
        longjmp(recovery.before_load, 1);
    }
    int status = 0;
    require(waitpid(pid, &status, 0) == pid, "wait for a recovery");
    return status;
}

static bool isRefusalOrKill(int status) {
    return WIFEXITED(status) ? WEXITSTATUS(status) == EXIT_FAILURE : WTERMSIG(status) == SIGKILL;
}

bool recoveryRecord(const Image *image, bool appendonly, Recording *recording, Recovered *recovered) {
    setStage(image);
    recovery.recording = recording;
    int status = runRecordedServer(appendonly);
    if (recording->faults.next > 0 && isRefusalOrKill(status)) {
        status = runRecordedServer(appendonly);
    }
    *recovered = *recovery.report;
    return status == 0;
}

void recoveryAppendLog(Buffer *out) {
    char path[FILE_PATH_SIZE];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", recovery.log_fd);
    require(fileReadWhole(path, SIZE_MAX, out), "read the log");
}
