/* Replication: its clients, its settings, and its place in snapshots. */
#include "config/config.h"
#include "rdb/snapshot.h"
#include "repl/place/record.h"
#include "repl/primary/replicas.h"
#include "repl/primary/valkey.h"
#include "repl/replica/upstream.h"
#include "repl/replication.h"
#include "repl/role.h"
#include "server/wire.h"

void wireReplication(void) {
    roleInit();
    replicasInit();
    valkeyInit();
    recordInit();
    upstreamInit();
    snapshot_hooks.replication_info = replicationPlaceOfSnapshot;
    configOnChange("replica-read-only", roleApplySettings);
    configOnChange("replica-ignore-maxmemory", roleApplySettings);
    configOnChange("replica-serve-stale-data", roleApplySettings);
    configOnChange("min-replicas-to-write", roleApplySettings);
    configOnChange("min-replicas-to-ack", roleApplySettings);
    configOnChange("min-replicas-max-lag", roleApplySettings);
}
