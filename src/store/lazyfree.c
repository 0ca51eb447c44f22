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
    Object *object; /* or NULL, for the table */
    Hashtable keys;
    size_t bytes;
} Job;

static void freeObject(void *object) {
    objectFree(object);
    freed_objects++;
    pending_objects--;
}

static void runJob(void *argument) {
    Job *job = argument;
    if (job->object != NULL) {
        freeObject(job->object);
    } else {
        hashtableClear(&job->keys, freeObject);
    }
    pending_bytes -= job->bytes;
    memFree(job);
}

static void submit(Job job, size_t objects) {
    Job *copy = memAlloc(sizeof *copy);
    *copy = job;
    pending_objects += objects;
    pending_bytes += job.bytes;
    bioSubmit(BIO_LAZY_FREE, runJob, NULL, copy);
}

void lazyfreeObject(Object *object) {
    if (objectFreeEffort(object) <= LEAST_LAZY_EFFORT) {
        objectFree(object);
    } else {
        submit((Job){.object = object, .bytes = objectMemory(object, OBJECT_USUAL_SAMPLES)}, 1);
    }
}

/* From a few keys, of which one may be far from typical. Hence the bound. */
static size_t estimateMemory(const Hashtable *keys) {
    enum {
        SAMPLED_KEYS = 32
    };
    size_t sampled = 0;
    for (size_t i = 0; i < SAMPLED_KEYS; i++) {
        sampled += objectMemory(hashtableRandom(keys), OBJECT_USUAL_SAMPLES);
    }
    size_t estimate = hashtableMemory(keys) + sampled / SAMPLED_KEYS * hashtableSize(keys);
    return estimate < memUsed() ? estimate : memUsed();
}

void lazyfreeTable(Hashtable *keys) {
    if (hashtableSize(keys) == 0) {
        hashtableClear(keys, NULL);
        return;
    }
    submit((Job){.keys = *keys, .bytes = estimateMemory(keys)}, hashtableSize(keys));
    hashtableInit(keys, keys->key_of);
}

static void freeTree(void *tree) {
    btreeClear(tree, NULL, NULL);
    memFree(tree);
}

void lazyfreeTree(Btree *tree) {
    if (tree->length > 0) {
        Btree *copy = memAlloc(sizeof *copy);
        *copy = *tree;
        bioSubmit(BIO_LAZY_FREE, freeTree, NULL, copy);
        btreeInit(tree, tree->compare);
    }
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
