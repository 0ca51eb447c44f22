#include "store/lazyfree.h"

#include <stdatomic.h>

#include "alloc/alloc.h"
#include "os/bio.h"

/* Handing over costs about as much as this many frees. */
enum {
    LEAST_LAZY_EFFORT = 64
};

static atomic_size_t pending_objects;
static atomic_size_t pending_bytes;
static atomic_size_t freed_objects;

typedef struct Job {
    Object *object;
    size_t bytes;
} Job;

static void freeObject(void *object) {
    objectFree(object);
    freed_objects++;
    pending_objects--;
}

static void runJob(void *argument) {
    Job *job = argument;
    freeObject(job->object);
    pending_bytes -= job->bytes;
    memFree(job);
}

static void freeTable(void *keys) {
    hashtableClear(keys, freeObject);
    memFree(keys);
}

void lazyfreeObject(Object *object) {
    if (objectFreeEffort(object) <= LEAST_LAZY_EFFORT) {
        objectFree(object);
        return;
    }
    pending_objects++;
    Job *job = memAlloc(sizeof *job);
    *job = (Job){object, objectMemory(object, OBJECT_USUAL_SAMPLES)};
    pending_bytes += job->bytes;
    bioSubmit(BIO_LAZY_FREE, runJob, NULL, job);
}

void lazyfreeTable(Hashtable *keys) {
    if (hashtableSize(keys) == 0) {
        hashtableClear(keys, NULL);
        return;
    }
    Hashtable *taken = memAlloc(sizeof *taken);
    *taken = *keys;
    hashtableInit(keys, taken->key_of);
    pending_objects += hashtableSize(taken);
    bioSubmit(BIO_LAZY_FREE, freeTable, NULL, taken);
}

size_t lazyfreePendingObjects(void) {
    return pending_objects;
}

size_t lazyfreePendingBytes(void) {
    return pending_bytes;
}

size_t lazyfreeFreedObjects(void) {
    return freed_objects;
}

void lazyfreeResetStats(void) {
    freed_objects = 0;
}
