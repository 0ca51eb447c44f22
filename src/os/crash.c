/* The heap may be damaged and any lock held, so the handler allocates nothing and uses no stream. */
#include "os/crash.h"

#include <elf.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <execinfo.h>
#endif

#include "base/count_of.h"
#include "os/log.h"
#include "os/version.h"

enum {
    FRAMES_MAX = 64,
    HANDLER_STACK_SIZE = 128 * 1024,
    REPORT_SECONDS_MAX = 5,
    SIGNAL_STATUS_BASE = 128,
};

/* The program's own symbol table, which unlike the dynamic one names static functions too. */
typedef struct {
    uintptr_t load_offset;
    const ElfW(Sym) * symbols;
    size_t count;
    const char *names;
} SymbolTable;

static const struct {
    int number;
    const char *name;
} fatal_signals[] = {
    {SIGSEGV, "SIGSEGV"}, {SIGBUS, "SIGBUS"}, {SIGFPE, "SIGFPE"}, {SIGILL, "SIGILL"}, {SIGABRT, "SIGABRT"}};

static const char *(*command_name)(void);

__attribute__((format(printf, 2, 3))) static void report(int fd, const char *format, ...) {
    char line[512];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(line, sizeof(line), format, arguments);
    va_end(arguments);
    ssize_t written = write(fd, line, (size_t)length < sizeof(line) ? (size_t)length : sizeof(line) - 1);
    (void)written; /* there is nowhere left to complain */
}

static SymbolTable mapSymbols(void) {
    SymbolTable table = {0};
    int fd = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    const char *image = mmap(NULL, (size_t)lseek(fd, 0, SEEK_END), PROT_READ, MAP_PRIVATE, fd, 0);
    if (image == MAP_FAILED) {
        return table;
    }
    const ElfW(Ehdr) *header = (const void *)image;
    const ElfW(Shdr) *sections = (const void *)(image + header->e_shoff);
    table.load_offset = getauxval(AT_ENTRY) - header->e_entry;
    for (size_t i = 0; i < header->e_shnum; i++) {
        if (sections[i].sh_type == SHT_SYMTAB) {
            table.symbols = (const void *)(image + sections[i].sh_offset);
            table.count = sections[i].sh_size / sizeof(ElfW(Sym));
            table.names = image + sections[sections[i].sh_link].sh_offset;
        }
    }
    return table;
}

static bool reportOwnFrame(int fd, const SymbolTable *table, const void *frame) {
    uintptr_t address = (uintptr_t)frame - table->load_offset;
    for (size_t i = 0; i < table->count; i++) {
        const ElfW(Sym) *symbol = &table->symbols[i];
        /* A return address lies just after its call, which may be a function's last instruction. */
        if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && address - 1 - symbol->st_value < symbol->st_size) {
            report(fd, "%s (+0x%zx)\n", table->names + symbol->st_name, (size_t)address);
            return true;
        }
    }
    return false;
}

#ifdef __GLIBC__
static int collectFrames(void **frames, const ucontext_t *context) {
    (void)context;
    return backtrace(frames, FRAMES_MAX);
}

static void reportForeignFrame(int fd, void *frame) {
    backtrace_symbols_fd(&frame, 1, fd);
}
#else
/* Other C libraries have no unwinder, so only the place of the fault is known. */
static int collectFrames(void **frames, const ucontext_t *context) {
    frames[0] = NULL;
#if defined(__x86_64__)
    frames[0] = context != NULL ? (void *)context->uc_mcontext.gregs[REG_RIP] : NULL;
#elif defined(__aarch64__)
    frames[0] = context != NULL ? (void *)context->uc_mcontext.pc : NULL;
#else
    (void)context;
#endif
    return frames[0] != NULL;
}

static void reportForeignFrame(int fd, void *frame) {
    report(fd, "%p\n", frame);
}
#endif

static void reportBacktrace(int fd, const ucontext_t *context) {
    void *frames[FRAMES_MAX];
    int count = collectFrames(frames, context);
    SymbolTable table = mapSymbols();
    report(fd, "Backtrace (addr2line -fie redoubt-server OFFSET gives the line):\n");
    for (int i = 0; i < count; i++) {
        report(fd, "  #%d ", i);
        if (!reportOwnFrame(fd, &table, frames[i])) {
            reportForeignFrame(fd, frames[i]);
        }
    }
}

static void handleFatalSignal(int number, siginfo_t *details, void *context) {
    /* A report that hangs must not keep a broken server alive. */
    signal(SIGALRM, SIG_DFL);
    alarm(REPORT_SECONDS_MAX);
    size_t row = 0;
    while (fatal_signals[row].number != number) {
        row++;
    }
    int fd = logOpen();
    report(fd, "=== Redoubt " REDOUBT_VERSION " (pid %d) crashed by signal %s ===\n", (int)getpid(),
           fatal_signals[row].name);
    if (details->si_code > 0) {
        report(fd, "Faulting address: %p\n", details->si_addr);
    } else {
        report(fd, "Sent by pid %d\n", (int)details->si_pid);
    }
    reportBacktrace(fd, context);
    const char *command = command_name();
    if (command != NULL) {
        report(fd, "Running command: %s\n", command);
    }
    report(fd, "=== End of the crash report ===\n");
    if (getpid() == 1) {
        _exit(SIGNAL_STATUS_BASE +
              number); /* the kernel drops the signals that the first process sends itself */
    }
    raise(number);
}

void crashReportEnable(bool is_enabled, const char *(*running_command)(void)) {
#ifdef REDOUBT_SANITIZE
    is_enabled = false;
#endif
    static char handler_stack[HANDLER_STACK_SIZE]; /* for when the stack itself has overflowed */
    static bool is_installed;
    if (is_enabled == is_installed) {
        return;
    }
    is_installed = is_enabled;
    command_name = running_command;
    struct sigaction action = {.sa_handler = SIG_DFL};
    if (is_enabled) {
        void *frames[FRAMES_MAX];
        collectFrames(frames, NULL); /* the first call loads the unwinder, which allocates */
        sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof(handler_stack)}, NULL);
        action = (struct sigaction){.sa_sigaction = handleFatalSignal,
                                    .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESETHAND};
    }
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        sigaction(fatal_signals[i].number, &action, NULL);
    }
}
