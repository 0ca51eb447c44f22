/* What INFO says about each database. */
#include <inttypes.h>

#include "info/sections.h"
#include "store/db.h"

/* The line grows only where fields have deadlines, so programs that know its classic form can go on. */
static void appendDatabase(Buffer *out, const Db *db) {
    bufferPrintf(out, "db%d:keys=%zu,expires=%zu,avg_ttl=%" PRId64, db->id, dbSize(db), db->deadline_count,
                 db->average_ttl);
    if (dbTimedHashCount(db) > 0) {
        bufferPrintf(out, ",subexpiry=%zu", dbTimedHashCount(db));
    }
    bufferAppendText(out, "\r\n");
}

void infoKeyspace(Buffer *out) {
    for (int id = 0; id < dbCount(); id++) {
        const Db *db = dbAt(id);
        if (dbSize(db) > 0) {
            appendDatabase(out, db);
        }
    }
}
