# Bugs that pass on, or confirm, what no log holds.
source tests/crash/bugs/helpers.tcl

bug log_kept_after_full_sync {replaceLog(sync, result.size);} {} scenario "a replica's full sync through a file"

bug snapshot_kept_after_full_sync {replaceSnapshot(sync);} {} scenario "a replica's full sync with snapshots only"

bug stream_ahead_of_log {end = replStreamReleasedOffset();} {end = backlog_end;} \
    test tests/repl/primary.tcl "neither the stream nor a snapshot leaves"

bug snapshot_ahead_of_log {replica->ticket > gateLoggedTicket()} {false} \
    test tests/repl/primary.tcl "neither the stream nor a snapshot leaves"

bug replica_confirms_unlogged {received = replStreamReleasedOffset();} {received = backlog_end;} \
    test tests/repl/wait.tcl "acknowledges no write that its log does not hold"

bug replica_confirms_unsynced {synced = replStreamSyncedOffset();} {synced = replStreamReleasedOffset();} \
    test tests/repl/wait.tcl "WAITAOF counts the replicas that have synced"

bug replica_confirms_unlogged_full_sync {holds it. */ gateNoteWrite();} {*/} \
    test tests/repl/wait.tcl "acknowledges no full sync that it could not log"

bug waitaof_without_sync {aofSyncedTicket() >= waiter->ticket} {true} scenario "WAITAOF, and a change of policy"

bug full_watermark_keeps_older_ticket {*last = newest;} {last->gives = newest.gives;} \
    test tests/unit/watermark_test.c noOffsetIsReached
