/* What INFO says about each database. */
#include <inttypes.h>

#include "info/sections.h"
#include "store/db.h"

void infoKeyspace(Buffer *out) {
    for (int id = 0; id < dbCount(); id++) {
        const Db *db = dbAt(id);
        if (dbSize(db) > 0) {
            bufferPrintf(out, "db%d:keys=%zu,expires=%zu,avg_ttl=%" PRId64 "\r\n", id, dbSize(db),
                         db->deadline_count, db->average_ttl);
        }
    }
}
