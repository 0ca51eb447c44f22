/* Replays a log into the live databases. */
#pragma once

#include "aof/format/lines.h"

typedef enum AofOutcome {
    AOF_EXECUTED,
    AOF_MISUNDERSTOOD, /* all ran, but one failed in a way that the data does not explain */
    AOF_REFUSED,       /* one could not run, nor did those after it */
} AofOutcome;

typedef struct AofLoadHooks {
    /* Executes whole RESP commands, which lie at `offset` in the file. A transaction may continue in the next
     * call. For a bad command it gives its offset, and a cause that stays valid until the next call. */
    AofOutcome (*execute)(Slice commands, size_t offset, size_t *bad_offset, const char **cause);
    /* Before and after the commands of each file, which start in database 0. The second returns whether
     * they all succeeded. */
    void (*begin)(void);
    bool (*end)(const char *path, bool is_loaded);
} AofLoadHooks;

void aofSetLoadHooks(AofLoadHooks hooks);

typedef struct AofLoadOptions {
    bool read_only;     /* it will not be appended to */
    bool must_be_whole; /* no crash can have cut it short */
    /* Called after about each megabyte with the number of bytes consumed. May be NULL. */
    void (*progress)(void *context, uint64_t offset);
    void *progress_context;
    /* Called for each batch, with its note (format/note.h), which may be empty. May be NULL. */
    void (*follow_batch)(Slice note, Slice commands, uint64_t bytes_left);
} AofLoadOptions;

/* How a log ends, which is what appending to it needs to know. */
typedef struct AofEnding {
    bool is_batched; /* a batch may follow without a new format line */
    AofFormat format;
} AofEnding;

typedef struct AofLoadResult {
    uint64_t size;       /* of the part that was loaded */
    uint64_t base_size;  /* of what its latest rewrite wrote, as far as the file shows that */
    uint64_t torn_bytes; /* after the part that was loaded */
    const char *torn_cause;
    uint64_t reserve_bytes; /* there instead of a torn tail */
    bool had_preamble;
    bool is_suspect; /* a sync of the file failed meanwhile */
    /* With either, the data may not be what the last note speaks of. The first lasts until a rewrite. */
    bool is_unchecked;
    bool was_tampered_with;
    AofEnding ending;
} AofLoadResult;

/* Never changes the file. A torn tail is accepted if aof-load-truncated allows it. On failure
 * the databases hold part of it, and the server log has the file, the offset, the cause and what to do. */
bool loadAppendOnlyFile(const char *path, const AofLoadOptions *options, AofLoadResult *result);
