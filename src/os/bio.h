/* Background I/O: slow work leaves the loop for a thread, and its completion comes back to the loop.
 *
 * Each lane is one thread, started on first use, that runs its jobs in the order given. Lanes do not wait for
 * each other. A forked child has no lanes and must not submit.
 *
 * While the system refuses a lane its thread, the loop does the work, in bioRunCompletions or bioDrain, and
 * each new job asks for the thread again. So a job that waits for the loop needs bioStartThread first. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum BioLane {
    BIO_SYNC,       /* the log's syncs and nothing that could delay them */
    BIO_WRITE,      /* writes to the log that may block */
    BIO_CLOSE,      /* the last close of a removed file, which frees its blocks */
    BIO_LAZY_FREE,  /* freeing large values */
    BIO_KEEP_ALIVE, /* speaks to the primary while the loop cannot */
    BIO_SPARES,     /* touches fresh memory before the loop needs it */
    BIO_RESOLVE,    /* looks up host names */
    BIO_GENERAL,
    BIO_LANE_COUNT,
} BioLane;

typedef void BioFunction(void *argument);

/* Runs `work` on the lane's thread and then `done`, unless it is NULL, on the loop. What the submitter wrote
 * is visible to `work`, and what `work` wrote is visible to `done`. Any thread may submit. */
void bioSubmit(BioLane lane, BioFunction *work, BioFunction *done, void *argument);

/* Whether the lane has its thread, which it then keeps. */
bool bioStartThread(BioLane lane);

/* Closes a file from os/file.h on BIO_CLOSE. Ignores a negative descriptor. */
void bioClose(int fd);
/* The same after the jobs of another lane, which may be using the file. */
void bioCloseOn(BioLane lane, int fd);

/* Removes the name at once, and frees the file's blocks on BIO_CLOSE. */
void bioRemoveFile(const char *path);

/* Jobs whose work has not ended. */
size_t bioPendingJobs(BioLane lane);

/* Readable while completions wait; the loop then calls bioRunCompletions. -1, with errno set, if the system
 * refused it. */
int bioCompletionDescriptor(void);
void bioRunCompletions(void);

/* Blocks the loop until the lane is idle and its completions have run. Those of other lanes stay queued. */
void bioDrain(BioLane lane);
