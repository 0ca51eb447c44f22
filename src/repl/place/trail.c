#include "repl/place/trail.h"

#include "aof/append/feed.h"
#include "aof/format/frame.h"
#include "config/settings/repl.h"
#include "number/number.h"
#include "repl/backlog.h"
#include "repl/place/kinds.h"
#include "repl/place/place.h"

enum {
    STEP_FROM = 'f',
    STEP_COPY = 'c',
    STEP_BYTES = 'x',
    STEP_SIGNAL = 's',
    /* A longer command that the batch lacks breaks the trail, rather than double the log. */
    LONGEST_SPELT_COMMAND = 128,
    /* Room for what only the log has before a command: a SELECT, a MULTI. */
    SEARCH_SLACK = 128,
    MOST_STEP_BYTES = 1 << 20,
};

static struct {
    Buffer steps;
    /* The latest copy, which may still grow, and so is not among the steps yet. */
    size_t copy_start;
    size_t copy_end;
} trail;

/* --- Laying it --- */

static void breakAt(uint64_t offset) {
    bufferFree(&trail.steps);
    wordWrite(&trail.steps, STEP_FROM, offset);
    trail.copy_start = trail.copy_end;
}

void trailRestart(void) {
    trail.copy_end = 0;
    breakAt(backlog_end);
}

static void endCopy(void) {
    if (trail.copy_end > trail.copy_start) {
        wordWrite(&trail.steps, STEP_COPY, trail.copy_start);
        wordExtend(&trail.steps, trail.copy_end - trail.copy_start);
    }
    trail.copy_start = trail.copy_end;
}

static bool extendsCopy(Slice batch, Slice bytes) {
    bool is_next = sliceStartsWith(sliceFrom(batch, trail.copy_end), bytes);
    trail.copy_end += is_next ? bytes.length : 0;
    return is_next;
}

static bool beginsCopy(Slice batch, Slice bytes) {
    Slice ahead = slicePrefix(sliceFrom(batch, trail.copy_end), bytes.length + SEARCH_SLACK);
    const char *found = memmem(ahead.data, ahead.length, bytes.data, bytes.length);
    if (found == NULL && batch.length >= bytes.length) {
        Slice last = sliceFrom(batch, batch.length - bytes.length);
        found = sliceEquals(last, bytes) ? last.data : NULL;
    }
    if (found != NULL) {
        trail.copy_start = (size_t)(found - batch.data);
        trail.copy_end = trail.copy_start + bytes.length;
    }
    return found != NULL;
}

static void appendHex(Buffer *out, Slice bytes) {
    char *digits = bufferReserve(out, 2 * bytes.length);
    for (size_t i = 0; i < bytes.length; i++) {
        *digits++ = "0123456789abcdef"[(unsigned char)bytes.data[i] >> 4];
        *digits++ = "0123456789abcdef"[bytes.data[i] & 15];
    }
    out->length += 2 * bytes.length;
}

static void writeBytes(Buffer *out, Slice bytes) {
    bufferAppendByte(out, STEP_BYTES);
    appendHex(out, bytes);
    bufferAppendByte(out, ' ');
}

static bool addCommand(Slice batch, Slice command) {
    if (extendsCopy(batch, command)) {
        return true;
    }
    endCopy();
    if (streamKindOf(command) == STREAM_SIGNAL) {
        wordWrite(&trail.steps, STEP_SIGNAL, command.length);
    } else if (!beginsCopy(batch, command)) {
        if (command.length > LONGEST_SPELT_COMMAND) {
            return false;
        }
        writeBytes(&trail.steps, command);
    }
    return trail.steps.length <= MOST_STEP_BYTES;
}

__attribute__((noinline)) static void addEachCommand(Slice batch, Slice commands) {
    while (commands.length > 0) {
        size_t length = aofFrameCommand(commands).length;
        Slice command = length > 0 ? slicePrefix(commands, length) : commands;
        commands = sliceFrom(commands, command.length);
        if (!addCommand(batch, command)) {
            breakAt(backlog_end - commands.length);
        }
    }
}

void trailAdd(Slice commands) {
    Slice batch;
    if (aofFeedOpenBatch(&batch) && !extendsCopy(batch, commands)) {
        addEachCommand(batch, commands);
    }
}

void trailTake(Buffer *note) {
    endCopy();
    bufferAppendSlice(note, bufferSlice(&trail.steps));
    trail.steps.length = 0;
    trail.copy_start = 0;
    trail.copy_end = 0;
}

void trailSpellOut(Buffer *note, uint64_t from, uint64_t to) {
    wordWrite(note, STEP_FROM, from);
    for (struct iovec piece; backlogView(from, to, &piece, 1) > 0; from += piece.iov_len) {
        writeBytes(note, (Slice){piece.iov_base, piece.iov_len});
    }
}

/* --- Following it --- */

static bool followCopy(Slice value, Slice batch) {
    uint64_t start = 0;
    uint64_t length = 0;
    if (!wordTakeNumber(&value, &start) || !wordTakeNumber(&value, &length) ||
        start + length > batch.length) {
        return false;
    }
    backlogAppend((Slice){batch.data + start, length});
    return true;
}

static unsigned hexValue(char digit) {
    return (unsigned)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
}

static void followBytes(Slice digits) {
    Buffer bytes = {0};
    for (size_t i = 0; i + 1 < digits.length; i += 2) {
        bufferAppendByte(&bytes, (char)(hexValue(digits.data[i]) << 4 | hexValue(digits.data[i + 1])));
    }
    backlogAppend(bufferSlice(&bytes));
    bufferFree(&bytes);
}

/* The command that begins so, with a last argument that pads it. Some lengths cannot be reached, where the
 * argument's own length gains a digit. */
static bool followPadded(Slice beginning, uint64_t length) {
    size_t framing = beginning.length + strlen("$\r\n\r\n");
    for (size_t digits = 1; framing + digits <= length && digits < INT64_TEXT_SIZE; digits++) {
        size_t padding = length - framing - digits;
        if (countDigits(padding) == digits) {
            Buffer command = {0};
            bufferPrintf(&command, "%.*s$%zu\r\n", SLICE_FORMAT(beginning), padding);
            memset(bufferReserve(&command, padding), '.', padding);
            command.length += padding;
            bufferAppendText(&command, "\r\n");
            backlogAppend(bufferSlice(&command));
            bufferFree(&command);
            return true;
        }
    }
    return false;
}

static bool followSignal(Slice value) {
    const Slice ping = SLICE("*1\r\n$4\r\nping\r\n");
    uint64_t length = 0;
    if (!wordTakeNumber(&value, &length) || length > repl_settings.repl_backlog_size) {
        return false;
    }
    if (length == ping.length) {
        backlogAppend(ping);
        return true;
    }
    return followPadded(SLICE("*2\r\n$4\r\nping\r\n"), length) ||
           followPadded(SLICE("*2\r\n$6\r\nexists\r\n"), length);
}

static bool followStep(Word step, Slice batch) {
    uint64_t offset = 0;
    switch (step.letter) {
    case STEP_FROM:
        if (wordTakeNumber(&step.value, &offset) && offset != backlog_end) {
            backlogReset(offset);
        }
        return true;
    case STEP_COPY:
        return followCopy(step.value, batch);
    case STEP_BYTES:
        followBytes(step.value);
        return true;
    case STEP_SIGNAL:
        return followSignal(step.value);
    default:
        return true;
    }
}

/* A step that cannot be taken leaves the backlog short of the note's offset, which tells the caller. */
void trailFollow(Slice note, Slice batch, uint64_t kept) {
    for (Word step; wordTake(&note, &step) && followStep(step, batch);) {
        backlogTrim(backlog_end > kept ? backlog_end - kept : 0);
    }
}
